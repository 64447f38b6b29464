// A plan, as `witness/search/plan.py` describes it, in the types that the search runs on.
#pragma once
#include <functional>

#include "estimate.hpp"

namespace witness {

struct Term {
  int variable;
  Number weight;
};

struct Form {
  Number constant = 0;
  vector<Term> terms;

  Number at(const Number* values) const {
    Number sum = constant;
    for (const Term& term : terms) sum += term.weight * values[term.variable];
    return sum;
  }
};

struct Formula {
  enum Kind { kAtMostZero, kZero, kEvery, kAny } kind = kEvery;
  Form form;
  vector<Formula> parts;

  bool holds(const Number* values) const {
    if (kind == kAtMostZero) return form.at(values) <= 0;
    if (kind == kZero) return form.at(values) == 0;
    for (const Formula& part : parts)
      if (part.holds(values) != (kind == kEvery)) return kind == kAny;
    return kind == kEvery;
  }
};

// low <= known + rest + weight * (the variable being chosen) <= high, where `rest` has no values yet.
struct Window {
  Form known, rest;
  Number weight = 0, low = 0, high = 0;
  Number least = 0, most = 0;  // what `low` and `high` leave, with the rest at its extremes

  void refresh(const vector<Number>& lows, const vector<Number>& highs) {
    least = low;
    most = high;
    for (auto [variable, factor] : rest.terms) {
      Number smallest = (factor > 0 ? lows : highs)[variable];
      Number largest = (factor > 0 ? highs : lows)[variable];
      least = least == -kInfinite || std::abs(largest) == kInfinite ? -kInfinite : least - factor * largest;
      most = most == kInfinite || std::abs(smallest) == kInfinite ? kInfinite : most - factor * smallest;
    }
  }
};

// Where a number goes: it equals sign * variable + offset. If the variable has a value already, they must
// agree.
struct Target {
  int variable;
  Number sign, offset;
  bool is_new;
};

struct Generator;

struct Operation {
  enum Kind {
    kCheck,
    kDiffer,
    kSolve,
    kDecide,
    kChoose,
    kProbe,
    kMember,
    kCall,
    kMatch,
    kCharge,
    kLookAhead
  } kind;
  vector<Form> forms;
  vector<Target> targets;
  Window window;
  Formula formula;
  vector<Generator> ahead;  // the one whose candidates kLookAhead goes through
  const Index* index = nullptr;
  Number weight = 0;  // of the variable that kSolve finds
  int subject = -1;   // the atom of kProbe, the table of kCall, or the variable of kCharge
  bool asks = false;  // kCall gives whether there is a row, and not its fields
  int width = 0, left_count = 0, spare = 0;  // of kMatch's tuples
};

struct Generator {
  enum Kind { kRows, kRange, kOneOf } kind;
  int atom = -1;
  const Index* index = nullptr;
  vector<Form> forms;  // the keys of kRows, or the values of kOneOf
  int variable = -1;   // the one that is chosen, or by which the rows are ordered
  vector<Window> limits;
  bool descends = false;
  vector<Target> targets;
  vector<Operation> operations;
};

// Fills in the fields, or says that the keys have no row.
struct Computed {
  int key_count, width;
  std::function<bool(const Number* keys, Number* fields)> call;
};

struct Plan {
  vector<Atom> atoms;
  vector<Computed> tables;
  vector<vector<Generator>> levels;
  vector<Number> lows, highs;
  int objective, objective_level, split_level;
  vector<int> split_variables;  // those that have values once the split level has chosen
  Number most_open;             // the size up to which a variable without bounds cannot make a sum overflow
  Flags is_open = {};           // the variables that had no bounds when the search began
};

}  // namespace witness
