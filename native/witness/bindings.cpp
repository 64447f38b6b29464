// Reads a plan from Python's objects, and checks it. The caller keeps those objects alive, and so the columns
// and indexes. A column's values are checked against its extent where they are first used as addresses.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "arrays.hpp"
#include "search.hpp"

namespace witness {
namespace {

Number number_of(nb::handle number) {  // a float stands for an infinite bound
  if (nb::isinstance<nb::float_>(number)) return nb::cast<double>(number) < 0 ? -kInfinite : kInfinite;
  return nb::cast<Number>(number);
}

int int_of(nb::handle number) { return number.is_none() ? -1 : nb::cast<int>(number); }
bool bool_of(nb::handle flag) { return nb::cast<bool>(flag); }
const Index* index_of(nb::handle index) { return index.is_none() ? nullptr : nb::cast<const Index*>(index); }
std::string kind_of(nb::handle value) { return nb::cast<std::string>(value.type().attr("__name__")); }

template <class Read>
auto each(nb::handle items, Read read) {
  vector<decltype(read(items))> values;
  for (nb::handle item : items) values.push_back(read(item));
  return values;
}

const Number* column_of(nb::handle array, int rows) {
  auto column = nb::cast<Array<const Number>>(array, false);
  require_size(column.size(), rows);
  return column.data();
}

// From a pair of ends for each of the first arrays.
vector<Column> columns_of(nb::handle arrays, nb::handle extents, int rows) {
  require(nb::len(extents) <= nb::len(arrays), "every extent has a column");
  vector<Column> columns;
  for (nb::handle extent : extents) {
    columns.push_back({column_of(arrays[columns.size()], rows), number_of(extent[0]), number_of(extent[1])});
    require(columns.back().low <= columns.back().high, "an extent is not empty");
  }
  return columns;
}

Computed computed_of(nb::handle table) {
  int key_count = nb::len(nb::object(table.attr("domain"))), width = int_of(table.attr("width"));
  auto call = [=](const Number* keys, Number* fields) {
    nb::gil_scoped_acquire held;
    nb::list arguments;
    for (int i = 0; i < key_count; ++i) arguments.append(keys[i]);
    nb::object row = table.attr("get")(*arguments);
    for (int i = 0; !row.is_none() && i < width; ++i)
      if (!nb::try_cast(row[i], fields[i]) || fields[i] > kInfinite / 4 || fields[i] < -kInfinite / 4)
        throw std::overflow_error("a field is too large");
    return !row.is_none();
  };
  return {key_count, width, call};
}

// Assumes that every variable, atom and table is in range, that each index suits its use, and that no form
// can overflow while the variables keep their bounds.
class PlanReader {
 public:
  // Reads the bounds and the atoms, which are all that an estimate needs.
  explicit PlanReader(nb::handle source) : source_(source) {
    plan.lows = each(source.attr("lows"), number_of);
    plan.highs = each(source.attr("highs"), number_of);
    plan.most_open = number_of(source.attr("most_open"));
    require_size(plan.highs.size(), plan.lows.size());
    for (nb::handle node : source.attr("forest")) plan.atoms.push_back(atom_of(node));
  }

  Plan whole_plan() {
    plan.tables = each(source_.attr("tables"), computed_of);
    for (nb::handle level : source_.attr("levels")) {
      plan.levels.push_back(each(level, [&](nb::handle source) { return generator_of(source); }));
      require(!plan.levels.back().empty(), "every level has a generator");
    }
    plan.objective = variable_of(source_.attr("objective"));
    plan.objective_level = index_below(source_.attr("objective_level"), plan.levels.size());
    plan.split_level = index_below(source_.attr("split_level"), plan.levels.size());
    plan.split_variables = variables_of(source_.attr("split_variables"));
    return std::move(plan);
  }

  Form form_of(nb::handle source) const {
    Form form{number_of(source.attr("constant")), {}};
    Wide size = std::abs(form.constant);
    for (nb::handle term : source.attr("terms")) {
      int variable = variable_of(term[0]);
      form.terms.push_back({variable, number_of(term[1])});
      Number largest = std::max(size_of_end(plan.lows[variable]), size_of_end(plan.highs[variable]));
      size += Wide(std::abs(form.terms.back().weight)) * largest;
      require(size < kInfinite / 4, "no form can overflow");
    }
    return form;
  }

  Plan plan;

 private:
  static int index_below(nb::handle number, size_t count) {
    require_index(int_of(number), count);
    return int_of(number);
  }

  int variable_of(nb::handle number) const { return index_below(number, plan.lows.size()); }
  Number size_of_end(Number end) const { return std::abs(end) == kInfinite ? plan.most_open : std::abs(end); }

  vector<int> variables_of(nb::handle numbers) const {
    return each(numbers, [&](nb::handle number) { return variable_of(number); });
  }

  vector<Form> forms_of(nb::handle forms) const {
    return each(forms, [&](nb::handle form) { return form_of(form); });
  }

  Formula formula_of(nb::handle formula) const {
    if (kind_of(formula) == "Comparison") {
      Formula::Kind kind = bool_of(formula.attr("equal")) ? Formula::kZero : Formula::kAtMostZero;
      return {kind, form_of(formula.attr("form")), {}};
    }
    auto parts = each(formula.attr("parts"), [&](nb::handle part) { return formula_of(part); });
    return {bool_of(formula.attr("every")) ? Formula::kEvery : Formula::kAny, {}, parts};
  }

  Window window_of(nb::handle window) const {
    return {form_of(window.attr("known")), form_of(window.attr("rest")), number_of(window.attr("weight")),
            number_of(window.attr("low")), number_of(window.attr("high"))};
  }

  vector<Target> targets_of(nb::handle targets) const {
    return each(targets, [&](nb::handle target) {
      return Target{variable_of(target.attr("variable")), number_of(target.attr("sign")),
                    number_of(target.attr("offset")), bool_of(target.attr("is_new"))};
    });
  }

  Atom atom_of(nb::handle node) const {
    nb::object relation = node.attr("atom").attr("relation");
    int rows = int_of(relation.attr("size"));
    Link link{int_of(node.attr("parent")),  index_of(node.attr("index")),   variables_of(node.attr("shared")),
              int_of(node.attr("limiter")), number_of(node.attr("offset")), bool_of(node.attr("is_lower"))};
    Atom atom{rows, columns_of(relation.attr("columns"), relation.attr("extents"), rows),
              variables_of(node.attr("atom").attr("variables")), link};
    require_size(atom.columns.size(), atom.variables.size());
    if (link.parent < 0) return atom;
    require(link.parent < int(plan.atoms.size()), "a parent comes before its children");
    const Atom& parent = plan.atoms[link.parent];
    for (int variable : link.shared)
      require(atom.has(variable) && parent.has(variable), "a shared variable is in both atoms");
    require(link.limiter < 0 || parent.has(link.limiter), "a limiter is in the parent");
    bool is_single = link.shared.size() == 1 && link.limiter < 0;
    require(link.index ? link.index->fits(rows, link.shared.size(), link.limiter >= 0) : is_single,
            "a link's index suits it");
    return atom;
  }

  void require_rows(int atom, const Index* index, size_t keys, size_t targets, bool is_ordered) const {
    require_index(atom, plan.atoms.size());
    require(index && index->fits(plan.atoms[atom].rows, keys, is_ordered), "an index suits its look-up");
    require_size(targets, plan.atoms[atom].columns.size());
  }

  void require_operands(const Operation& operation) const {
    size_t forms = operation.forms.size(), targets = operation.targets.size();
    switch (operation.kind) {
      case Operation::kCheck:
        return;
      case Operation::kDiffer:
        return require_size(forms, 1);
      case Operation::kSolve:
        return require(forms == 1 && targets == 1 && operation.weight > 0, "an equation can be solved");
      case Operation::kDecide:
        return require_size(targets, 1);
      case Operation::kChoose:
        return require(forms == 3 && targets == 1, "a choice has a flag, two branches and a result");
      case Operation::kProbe:
        return require_rows(operation.subject, operation.index, forms, targets, false);
      case Operation::kMember:
        require_size(targets, 1);
        return require(operation.index && operation.index->fits(operation.index->rows(), forms, false),
                       "an index suits its look-up");
      case Operation::kCall:
        require_index(operation.subject, plan.tables.size());
        require_size(forms, plan.tables[operation.subject].key_count);
        return require_size(targets, operation.asks ? 1 : plan.tables[operation.subject].width);
      case Operation::kMatch:
        require(operation.width > 0 && forms % operation.width == 0, "a multiset's tuples are whole");
        return require_index(operation.left_count, forms / operation.width + 1);
      case Operation::kCharge:
        return require_index(operation.subject, plan.lows.size());
      case Operation::kLookAhead:
        return require(forms == 1 && targets == 1 && operation.ahead.size() == 1, "a look-ahead is whole");
    }
  }

  Operation operation_of(nb::handle source) const {
    Operation operation{};
    operation.kind = Operation::Kind(index_below(source.attr("kind"), Operation::kLookAhead + 1));
    operation.forms = forms_of(source.attr("forms"));
    operation.targets = targets_of(source.attr("targets"));
    if (operation.kind == Operation::kCheck) operation.window = window_of(source.attr("window"));
    if (operation.kind == Operation::kDecide) operation.formula = formula_of(source.attr("formula"));
    operation.ahead = each(source.attr("ahead"), [&](nb::handle ahead) { return generator_of(ahead); });
    operation.index = index_of(source.attr("index"));
    operation.weight = number_of(source.attr("weight"));
    operation.subject = int_of(source.attr("subject"));
    operation.asks = bool_of(source.attr("asks"));
    operation.width = int_of(source.attr("width"));
    operation.left_count = int_of(source.attr("left_count"));
    operation.spare = int_of(source.attr("spare"));
    require_operands(operation);
    return operation;
  }

  Generator generator_of(nb::handle source) const {
    Generator generator{
        Generator::Kind(index_below(source.attr("kind"), Generator::kOneOf + 1)),
        int_of(source.attr("atom")),
        index_of(source.attr("index")),
        forms_of(source.attr("forms")),
        int_of(source.attr("variable")),
        each(source.attr("limits"), [&](nb::handle limit) { return window_of(limit); }),
        bool_of(source.attr("descends")),
        targets_of(source.attr("targets")),
        each(source.attr("operations"), [&](nb::handle operation) { return operation_of(operation); })};
    bool is_ordered = generator.variable >= 0 || generator.kind == Generator::kRange;
    if (is_ordered) require_index(generator.variable, plan.lows.size());
    for (const Window& limit : generator.limits) require(limit.weight > 0, "a limit's weight is positive");
    if (generator.kind == Generator::kRows)
      require_rows(generator.atom, generator.index, generator.forms.size(), generator.targets.size(),
                   is_ordered);
    else
      require_size(generator.targets.size(), 1);
    return generator;
  }

  nb::handle source_;
};

Track track_of(nb::handle track) {
  return {nb::cast<const Estimate*>(track.attr("estimate")), number_of(track.attr("scale"))};
}

// The columns of equally long tuples or lists of integers. None if anything else is there, for Python to
// judge. It assumes only that plain numbers make one column.
nb::object whole_columns(nb::handle rows, size_t count, size_t width, bool are_numbers) {
  require(!are_numbers || width == 1, "plain numbers make one column");
  nb::module_ numpy = nb::module_::import_("numpy");
  nb::object result = numpy.attr("empty")(nb::make_tuple(width, count), "int64");
  Number* numbers = nb::cast<Array<Number>>(result).data();
  auto* numpy_integer = reinterpret_cast<PyTypeObject*>(numpy.attr("integer").ptr());
  size_t at = 0;
  for (nb::handle row : rows) {
    PyObject* object = row.ptr();
    PyObject** items = &object;
    if (!are_numbers) {
      if (!(PyTuple_Check(object) || PyList_Check(object)) || size_t(Py_SIZE(object)) != width)
        return nb::none();
      items = PySequence_Fast_ITEMS(object);
    }
    for (size_t i = 0; i < width; ++i) {
      if (at == count || !(PyLong_Check(items[i]) || PyType_IsSubtype(Py_TYPE(items[i]), numpy_integer)))
        return nb::none();
      int overflow;
      numbers[i * count + at] = PyLong_AsLongLongAndOverflow(items[i], &overflow);
      if (numbers[i * count + at] == -1 && PyErr_Occurred()) throw nb::python_error();
      if (overflow) return nb::none();
    }
    ++at;
  }
  return at == count ? result : nb::none();
}

// Assumes that each column has `rows` values within its extent, and that at most one column follows the keys.
void make_index(Index* self, nb::handle arrays, nb::handle extents, int rows, int key_count) {
  vector<Column> columns = columns_of(arrays, extents, rows);
  require_index(int(columns.size()) - key_count, 2);
  require(key_count >= 0, "the number of keys is not negative");
  unlocked([&] { new (self) Index(columns, rows, key_count); });
}

// A new array, with the columns as its lines. Assumes that each has `rows` values, and that the first ones
// lie within the keys' extents.
nb::object sorted_by_keys(nb::handle arrays, nb::handle key_extents, int rows) {
  vector<const Number*> columns = each(arrays, [&](nb::handle array) { return column_of(array, rows); });
  vector<Column> keys = columns_of(arrays, key_extents, rows);
  LargeVector<int> kept = unlocked([&] { return distinct_in_order(keys, rows); });
  nb::object result =
      nb::module_::import_("numpy").attr("empty")(nb::make_tuple(columns.size(), kept.size()), "int64");
  Number* numbers = nb::cast<Array<Number>>(result).data();
  unlocked([&] {
    for (const Number* column : columns)
      for (int row : kept) *numbers++ = column[row];
  });
  return result;
}

// Assumes what `PlanReader` does, and that the form has a least value within the variables' bounds.
void make_estimate(Estimate* self, nb::handle source, nb::handle linear, int64_t room, const Stop& stop) {
  PlanReader reader(source);
  const Plan& plan = reader.plan;
  Form form = reader.form_of(linear);
  vector<Number> weights(plan.lows.size());
  for (auto [variable, weight] : form.terms) {
    require(std::abs((weight > 0 ? plan.lows : plan.highs)[variable]) < kInfinite,
            "a form has a least value");
    weights[variable] = weight;
  }
  unlocked(
      [&] { new (self) Estimate(plan.atoms, weights, form.constant, plan.lows, plan.highs, room, stop); });
}

// Assumes what `PlanReader` does, and that the tracks were estimated on the same plan.
void make_search(Search* self, nb::handle source, nb::handle given_tracks, int share, int shares) {
  Plan plan = PlanReader(source).whole_plan();
  vector<Track> tracks = each(given_tracks, track_of);
  require_index(share, shares);
  require(tracks.size() <= Search::kMostTracks, "there are few tracks");
  for (const Track& track : tracks)
    require(track.scale >= 0 && track.estimate->suits(plan.atoms, plan.lows.size()),
            "a track suits its plan");
  new (self) Search(std::move(plan), std::move(tracks), share, shares);
}

}  // namespace
}  // namespace witness

void bind_witness(nb::module_& module) {
  using namespace witness;
  module.attr("INFINITE") = kInfinite;
  module.attr("MOST_TRACKS") = Search::kMostTracks;
  module.def("whole_columns", whole_columns, "rows"_a, "count"_a, "width"_a, "are_numbers"_a, "Array | None");
  module.def("sorted_by_keys", sorted_by_keys, "columns"_a, "key_extents"_a, "rows"_a, "Array");
  nb::class_<Index>(module, "RowIndex")
      .def("__init__", make_index, "columns"_a, "extents"_a, "rows"_a, "key_count"_a)
      .def_prop_ro("bucket_count", &Index::bucket_count);
  nb::class_<Estimate>(module, "JoinEstimate")
      .def("__init__", make_estimate, "plan"_a, "form"_a, "room"_a, "stop"_a)
      .def_prop_ro("floor", &Estimate::floor);
  nb::class_<Search>(module, "JoinSearch")
      .def("__init__", make_search, "plan"_a, "tracks"_a, "share"_a, "shares"_a)
      .def(
          "narrow",
          [](Search& self, nb::handle lows, nb::handle highs) {
            self.narrow(each(lows, number_of), each(highs, number_of));
          },
          "lows"_a, "highs"_a)
      .def("run", &Search::run, "work"_a, "stop"_a, nb::call_guard<Released>())
      .def_prop_ro("bound", &Search::bound)
      .def("take_best", &Search::take_best);
}
