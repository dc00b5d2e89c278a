/***
  @groupdef cyclic_runs Bounded runs on a ring

  A schedule is a ring of periods that repeats for ever. A run is a maximal
  stretch of one value, and may cross from the last period to the first. These
  predicates bound the length of every run, forbid patterns, and bound what
  windows hold. Those that begin with line_ are for schedules that do not repeat.

  A minimum of 0 is no minimum, and a maximum of \a infinity is no maximum. A
  ring that never changes is one endless run: it meets every minimum and breaks
  every finite maximum. It has no start.

  Schedules may have any index set. Every predicate may be negated or reified,
  and every variable that it introduces is a function of the schedule. All
  predicates and functions work on fixed arrays too, in output and in parameters.

  This file is part of cpcyclic (MIT licence) and needs no other file of it.
  Names that begin with cyclic_private_ may change.
*/

include "table.mzn";
