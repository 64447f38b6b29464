# Written by scripts/write_stubs.py, which `make stubs` runs. Do not edit.
from compactilp.problems.vertex_cover.problem import VertexCover as VertexCover
from compactilp.problems.independent_set.problem import IndependentSet as IndependentSet
from compactilp.problems.connected_cover.problem import ConnectedVertexCover as ConnectedVertexCover
from compactilp.problems.steiner_tree.problem import SteinerTree as SteinerTree
from compactilp.problems.prize_tree.problem import PrizeCollectingTree as PrizeCollectingTree
from compactilp.problems.multiway_cut.problem import MultiwayCut as MultiwayCut
from compactilp.problems.r_way_cut.problem import RWayCut as RWayCut
from compactilp.problems.longest_path.problem import LongestPath as LongestPath
from compactilp.problems.string_partition.problem import StringPartition as StringPartition
from compactilp.problems.discretize.problem import Discretization as Discretization
from compactilp.problems.set_cover.problem import SetCover as SetCover
from compactilp.problems.hitting_set.problem import HittingSet as HittingSet
from compactilp.problems.integer_program.problem import IntegerProgram as IntegerProgram
from compactilp.problems.min_ones.problem import MinOnes as MinOnes
from compactilp.problems.halting.problem import NDTMHalting as NDTMHalting
from compactilp.support.errors import CompactILPError as CompactILPError
from compactilp.support.errors import CompactILPWarning as CompactILPWarning
from compactilp.support.errors import InputError as InputError
from compactilp.solving.result import Progress as Progress
from compactilp.solving.result import Proof as Proof
from compactilp.solving.result import Result as Result
from compactilp.solving.result import Status as Status
from compactilp.solving.result import Verdict as Verdict
from compactilp.solving.model import Model as Model
from compactilp.problems.discretize.transformer import OptimalDiscretizer as OptimalDiscretizer
from compactilp.solving.protocol import Protocol as Protocol
from compactilp.witness.language.table import Table as Table
from compactilp.solving.verifier import Verifier as Verifier
from compactilp.witness.language.witness import Witness as Witness
__version__: str
__all__ = ['VertexCover', 'IndependentSet', 'ConnectedVertexCover', 'SteinerTree', 'PrizeCollectingTree', 'MultiwayCut', 'RWayCut', 'LongestPath', 'StringPartition', 'Discretization', 'SetCover', 'HittingSet', 'IntegerProgram', 'MinOnes', 'NDTMHalting', 'CompactILPError', 'CompactILPWarning', 'InputError', 'Progress', 'Proof', 'Result', 'Status', 'Verdict', 'Model', 'Protocol', 'Table', 'Verifier', 'Witness']
