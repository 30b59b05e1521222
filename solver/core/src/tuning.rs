//! The numbers that steer the solver, each with its reason. No verdict depends on one: they decide
//! how long an answer takes, and for quantifiers when to give up. Measure a change with `bench/`.

pub mod sat {
    /// What is left of an activity after each conflict. Near one, since finite-model problems keep
    /// coming back to the same variables.
    pub const ACTIVITY_DECAY: f64 = 0.97;
    /// Clauses of at most this glue are kept for good.
    pub const CORE_GLUE: u32 = 2;
    /// Clauses of at most this glue are kept while they are in use.
    pub const USEFUL_GLUE: u32 = 4;
    /// Restarts come after this many conflicts times the terms of Luby's sequence 1, 1, 2, 1, 1, 2, 4, ..
    pub const RESTART_UNIT: u64 = 128;
    /// The conflicts before learned clauses are first thinned out. Few, to keep propagation fast.
    pub const FIRST_REDUCTION: u64 = 1000;
    /// Each later thinning waits this many conflicts longer, so that a hard problem keeps more.
    pub const REDUCTION_GROWTH: u64 = 50;
    /// The conflicts for which one way to choose values is kept.
    pub const PHASE_PERIOD: u64 = 1000;
    /// Rounds of the main loop between two looks at the limits, each of which reads the clock.
    pub const POLL_INTERVAL: u32 = 16;
}

pub mod preprocess {
    /// The most parts of a branch whose equations are compared with those of others, in quadratic time.
    pub const MOST_JOINED_PARTS: usize = 64;
    /// Fewer disequalities, or fewer sums that are clauses, are no trouble to arithmetic.
    pub const FEWEST_CONSTRAINTS: usize = 24;
    /// The most values of an integer that get an atom each, and the most clauses about such atoms.
    pub const MOST_VALUES: i64 = 256;
    pub const MOST_VALUE_CLAUSES: usize = 2_000_000;
    /// A longer sum that is a clause stays a sum too, since the simplex can count and clauses cannot.
    pub const LONGEST_REPLACED_SUM: usize = 3;
}

pub mod proof {
    /// The bytes by which the log must grow before it is worth looking for steps to forget.
    pub const FIRST_COLLECTION: usize = if cfg!(debug_assertions) { 1 << 10 } else { 16 << 20 };
}

pub mod egraph {
    /// Paths with fewer links than this gain nothing from new atoms.
    pub const LONG_PATH: usize = 6;
    /// How many uses earn a step of transitivity its lemma, which costs a new atom.
    pub const TRANSITIVITY_USES: u32 = 8;
    /// The same for a congruence, whose lemma also works backwards and so pays sooner.
    pub const CONGRUENCE_USES: u32 = 2;
    /// These lemmas are kept in proportion to the e-graph: so many of transitivity for each node, and
    /// one congruence for each and so many more.
    pub const TRANSITIVITY_PER_NODE: usize = 2;
    pub const SPARE_CONGRUENCES: usize = 1000;
    /// Congruences count only while the e-graph has a conflict for every so many backtracks. Otherwise
    /// the clauses do most of the work already, and more atoms would only slow them.
    pub const CONFLICT_SHARE: u64 = 4;
    /// The lemma for a function, unlike that for a predicate, brings in an atom for its conclusion. A few
    /// dozen of those help finite-model problems, and hundreds drown them.
    pub const MAX_FUNCTION_LEMMAS: usize = 40;
}

pub mod arith {
    use crate::num::Int;

    /// Longer rows seldom imply anything, and give weak clauses when they do.
    pub const LONGEST_PROPAGATING_ROW: usize = 32;
    /// The work that the simplex may do for each round of propagation, on average.
    pub const SIMPLEX_ALLOWANCE: u64 = 8000;
    /// The most unknowns, with one more for zero, for which a table of all their differences pays. It
    /// takes 12 bytes a pair.
    pub const MOST_VERTICES: usize = 1024;
    /// With a larger modulus, there is little hope of running out of residues.
    pub const LARGEST_MODULUS: Int = Int::new(16);
    /// How many variables of a violated row are tried for a repair without a pivot.
    pub const MOVES_TRIED: usize = 4;
    /// The repairs before Bland's rule takes over: so many, and so many more for each variable.
    pub const BLAND_PATIENCE: (usize, usize) = (100, 4);
    /// The same for the steps in a row that bring an optimum no nearer.
    pub const MOST_STALLED_STEPS: u32 = 20;
    /// The work that Lenstra's method and Cooper's elimination may first do, for each share. A component
    /// has one share for each unknown, and the basic ones.
    pub const LENSTRA_RATE: u64 = 1000;
    pub const COOPER_RATE: u64 = 250;
    pub const BASIC_SHARES: u64 = 4000;
    /// The most splits on unknowns that the search is asked for. They alone need not end.
    pub const MOST_SPLITS: u64 = 1 << 20;
    /// The nodes of branch and bound in the three rounds of Lenstra's method: so many, and so many more
    /// for each parameter. A better basis deserves more.
    pub const PLAIN_NODES: (usize, usize) = (4, 2);
    pub const REDUCED_NODES: (usize, usize) = (20, 8);
    pub const THOROUGH_NODES: (usize, usize) = (0, 100);
    /// A parameter is split on, and not rounded, if one step in it crosses this part of the solutions.
    pub const THIN: f64 = 1.0 / 64.0;
}

pub mod divisibility {
    use crate::num::Int;

    /// The steps of a random walk. A long one grows by that much with each round, up to so many times,
    /// since rounds get dearer as lemmas pile up.
    pub const SHORT_WALK: u64 = 32;
    pub const LONG_WALK: u64 = 128;
    pub const MOST_WALK_GROWTH: u64 = 16;
    /// One step in so many may make one more constraint false.
    pub const NOISE: u64 = 32;

    /// A slack with no more values than this is cheap to go through.
    pub const NARROW_SLACK: Int = Int::new(1024);
    /// Above this dimension a flat is kept only when the dimension has halved, which bounds the height.
    pub const EVERY_FLAT: usize = 32;
    /// A point is not moved to multiples if that takes more unknowns, since the cost is their square.
    pub const MOST_MOVED: usize = 2048;

    /// With no asserted atom, the rounds in which lemmas get their chance before models are constructed.
    pub const HEAD_START: u64 = 3;
    /// The attempts at a model on one flat in one round. Denied atoms alone need less luck.
    pub const ATTEMPTS: usize = 12;
    pub const ATTEMPTS_FOR_DENIED: usize = 2;
    /// The random residues that are tried for an atom at a prime, and the tries for all atoms there.
    pub const LOCAL_TRIES: usize = 4;
    /// How many powers of one prime are tried as witnesses.
    pub const WITNESS_POWERS: u32 = 8;
    /// How many flats below the top of the tower are searched for a model.
    pub const FLATS_TRIED: usize = 3;

    /// A congruence with no larger modulus is learned before the system is increasing.
    pub const SMALL_MODULUS: Int = Int::new(4);
    /// From this valuation on, the powers of a prime are taken to be growing, and descent begins.
    pub const GROWING_VALUATION: u32 = 2;
    /// From this one on, the flats of the tower are used too, though their lemmas have more premises.
    pub const HIGH_VALUATION: u32 = 3;

    /// After so many rounds without a model, values of quotients get searches of their own. The first
    /// may take so much effort, and they nest so deep, each with a few frames on the stack.
    pub const CASE_PATIENCE: u64 = 6;
    pub const CASE_EFFORT: u64 = 400_000;
    pub const MAX_NESTING: usize = 8;
    /// The rounds of a branch's first turn. Too few for a search on the side, which may take long.
    pub const FIRST_TURN: u64 = 6;

    /// The divisors of a smaller number are left to GAP.
    pub const WORTH_FACTORING: Int = Int::new(1024);
    /// After this many rounds, factoring gets its full effort.
    pub const FACTORING_PATIENCE: u64 = 64;
    /// The primes below this are tried by division, which needs no search.
    pub const TRIAL_BOUND: usize = 256;
    /// The steps of Pollard's method, which finds small factors sooner than elliptic curves do.
    pub const RHO_STEPS: u64 = 1 << 12;
    /// For elliptic curves: the bounds on the prime powers of the first stage, each with the number of
    /// curves to try.
    pub const CURVE_SCHEDULE: [(u64, usize); 4] =
        [(150, 16), (600, 24), (2_000, 40), (11_000, 120)];
    /// The second stage allows one more prime, up to this many times the bound.
    pub const SECOND_STAGE: u64 = 50;
}

pub mod orbits {
    /// The most rows that a model spends on one stretch of an orbit of integers.
    pub const MAX_LISTED_STEPS: i64 = 1 << 18;
    /// How many closed walks are looked at beyond those that a guard needs at the present point, even
    /// walks whose height is zero there. Each new period makes the guard hold in more places, at the
    /// price of more premises. Without them, `k` periods that may be zero would need 2^k edges.
    pub const SPARE_LOOPS: usize = 512;
    /// How far values are scattered to reach a point where hardly any two sums agree by accident.
    pub const GENERAL_SPREAD: u64 = 1 << 24;
    /// The spreads tried, in order, for a model with smaller values than a general point has.
    pub const SMALL_SPREADS: [u64; 4] = [2, 8, 128, 4096];
    /// The longest walk that is worth learning without a conflict.
    pub const SHORT_WALK: usize = 6;
    /// Once so many longer ones have ended at one term, they are taken to come from branches.
    pub const LONG_WALKS: usize = 2;
    /// After so many rounds in a row whose stages were mostly new, the ties of the fold are learned too.
    pub const UNSHARED_ROUNDS: u64 = 16;
    /// How many clashes of a candidate get a direct edge, and how many of those are learned.
    pub const DIRECT_TRIED: usize = 16;
    pub const DIRECT_LEARNED: usize = 4;
    /// An edge with more arcs is not pruned, which takes their number squared.
    pub const MOST_ARCS: usize = 12;
    /// How many loops are looked at for a sum without unknowns, and how often it may repeat one.
    pub const SPANNING_LOOPS: usize = 32;
    pub const LONGEST_SUM: i64 = 8;
    /// So many clashes and long edges call for stronger means. Most problems have fewer, and keep their
    /// small models and proofs.
    pub const PATIENCE: u64 = 8;
    /// So many short edges count as one long one.
    pub const MANY_EDGES: usize = 16;
    /// Edges with so many premises in all would slow every later round, and exhaust that patience.
    pub const MANY_PREMISES: usize = 512;
    /// The numbers that are tried as a common length of all cycles, each with how far values are first
    /// scattered. Zero makes a line.
    pub const LONG_CYCLES: [(i64, u64); 3] = [(0, 1 << 10), (1009, 1 << 10), (1_000_003, 1 << 20)];
    /// The fewest terms that are worth counting, and the most, since the proof has cubic size.
    pub const CROWD: std::ops::RangeInclusive<usize> = 5..=128;
    /// How far values are scattered to see whether they have room.
    pub const CROWD_SPREAD: u64 = 1 << 10;
}

pub mod arrays {
    /// The new equations between whole arrays after which a final check stops. They number the square
    /// of the arrays, and the limits are not looked at while they are encoded.
    pub const MOST_COMPARISONS: usize = 1 << 16;
}

pub mod distances {
    /// A final check stops at so many clashes. Later ones tend to follow from the first.
    pub const MOST_CLASHES: usize = 64;
    /// From so many updates in a row, one lemma is tried for all of them. One at a time, their terms
    /// number the square of this, which is still few.
    pub const LONG_CHAIN: usize = 4;
    /// The most steps that a model's paths between integers may take in all, since each is a row.
    pub const MOST_INTEGER_STEPS: i64 = 100_000;
}

pub mod quantifiers {
    /// The bounds that a range is held to, in turn.
    pub const RANGE_CAPS: [i64; 5] = [16, 128, 1 << 10, 1 << 14, 1 << 19];
    /// The largest range that is left to a quantifier that has used up its effort.
    pub const LAST_CAP: i64 = 8;
    /// A range of at most this constant size gets its instances one by one. Projected ones bring in
    /// remainders, and need not end.
    pub const FEW_INDICES: i64 = 8;
    /// What the conflicts of a quantifier may cost in all, and what one costs whose instances may serve
    /// only one point. Any other costs one if it has several instances, and nothing if it has one.
    pub const ALLOWANCE: usize = 512;
    pub const GUESS_PRICE: usize = 8;
    /// Once its conflicts have been larger than all before so many times, they are taken to grow with
    /// its range. It is then unrolled, in case the problem bounds that range.
    pub const GROWING_CONFLICTS: usize = 4;
    /// The size at which a growing conflict is taken for an induction.
    pub const MAX_UNROLLED: usize = 100;
    /// The most indices that are projected together. A larger conflict is about its indices' places in
    /// their ranges, and little else.
    pub const MAX_PROJECTED: usize = 24;
    /// The most sets of indices at which several terms meet others at once.
    pub const MAX_MEETINGS: usize = 512;
    /// The most indices from which the orbits are looked at. Each closes the whole candidate again.
    pub const MAX_VIEWS: usize = 8;
    /// The effort spent on asking where a body can fail.
    pub const QUERY_EFFORT: u64 = 20_000;
    /// The most instances that one trial takes.
    pub const MAX_INSTANCES: usize = 1 << 15;
    /// Beyond so many instances, none is made at a term whose value is open.
    pub const MAX_OPEN_INSTANCES: usize = 256;
    /// The most models that one trial scans.
    pub const MAX_ROUNDS: usize = 128;
    /// A range longer than this is not scanned before its suspects have been tried.
    pub const SHORT_RANGE: i64 = 64;
    /// The rounds that look for suspects. Each instance names new terms, which make new suspects.
    pub const SUSPECT_ROUNDS: usize = 3;
    /// The evaluator gives up on a range longer than this, whatever the body.
    pub const MAX_SCAN: i64 = 1 << 23;
    /// How much of such a range is scanned all the same, in the hope of a conflict.
    pub const GLANCE: i64 = 1 << 12;
    /// So many failures, at most so far apart on average, are taken to mean that a model needs every
    /// instance.
    pub const DENSE_FAILURES: usize = 64;
    pub const DENSE_GAP: usize = 4;
    /// A candidate may fail only because its values are small, and so coincide. It is then tried again,
    /// with its values scattered this far.
    pub const ROOMY_SPREAD: u64 = 12;
    /// The effort of that second trial, which is only a gamble.
    pub const SECOND_TRIAL_EFFORT: u64 = 20_000;
}

pub mod axioms {
    /// The generation up to which instances are made before the other theories are asked.
    pub const FIRST_GENERATION: u32 = 2;
    /// The last generation. A matching loop ends here.
    pub const LAST_GENERATION: u32 = 40;
    /// The same in an induction, whose step is seldom long.
    pub const LAST_GENERATION_OF_STEP: u32 = 8;
    /// The most instances of one query, and of one round. A round takes the earliest generations.
    pub const MAX_INSTANCES: usize = 30_000;
    pub const ROUND_INSTANCES: usize = 1000;
    /// How many generations an instance is after the terms that it matched. One is the rule, and the
    /// rest are added for a trigger that matches its own instances, for one that solves a sum for a
    /// variable, for one that ignores a part of a term, and for one that the input did not ask for.
    pub const STEP: u32 = 1;
    pub const LOOPING: u32 = 1;
    pub const SOLVING: u32 = 1;
    pub const IGNORING: u32 = 2;
    pub const UNASKED: u32 = 3;
    /// The same for unfolding an iteration, and for an instance that a model violates.
    pub const UNFOLDING: u32 = 2;
    pub const VIOLATED: u32 = 2;
    /// The most operators in a pattern, and the most patterns in a trigger. Matching recurses on both.
    pub const MAX_PATTERN_SIZE: usize = 48;
    pub const MAX_PATTERNS: usize = 8;
    /// The most subterms of one body that are weighed as patterns, which takes their number squared.
    pub const MAX_CANDIDATES: usize = 200;
    /// The most triggers of several patterns that one quantifier gets.
    pub const MULTI_TRIGGERS: usize = 2;
    /// The steps of matching that count as one unit of effort, and the terms filed for it that do.
    pub const MATCHING_STEPS: u64 = 64;
    pub const FILED_TERMS: u64 = 16;
    /// The tuples at which one model is tried against one quantifier, and the instances taken of them.
    pub const MAX_TUPLES: usize = 4096;
    pub const MAX_VIOLATED: usize = 32;
    /// How far from the edge of a comparison an integer is tried, if the body takes remainders.
    pub const MAX_PERIOD: i64 = 16;
    /// The most values of a range that are tried in one model, counted from its start.
    pub const MAX_RANGE_VALUES: i64 = 256;
}

pub mod attempts {
    /// The effort of each search in the rounds before the main one runs to its end, and in the last.
    pub const EARLY_EFFORTS: [u64; 2] = [4_000, 40_000];
    pub const LAST_EFFORT: u64 = 160_000;
    /// The part of that effort that one search on the side gets.
    pub const SIDE_SHARE: u64 = 4;
    /// The conflicts after which a search looks for symmetry. That costs as much as reading the problem.
    pub const CONFLICTS_BEFORE_SYMMETRY: u64 = 128;
    /// The sizes that are tried for the sorts of a finite model.
    pub const SIZES: [usize; 10] = [1, 2, 3, 4, 5, 6, 8, 12, 16, 32];
    /// The most integers that induction is tried on, and the most single facts for each.
    pub const MAX_COUNTERS: usize = 3;
    pub const MAX_SINGLE_FACTS: usize = 2;
}

pub mod products {
    /// The candidates of one query that are refuted by tangent planes, which alone need not end.
    pub const MAX_REFINEMENTS: usize = 100;
}

pub mod conditions {
    /// The effort spent on one question about the cases of a condition, and on all. Only brevity is lost.
    pub const QUESTION_EFFORT: u64 = 2_000;
    pub const TOTAL_EFFORT: u64 = 300_000;
    /// With more cases than this, no attempt is made to join them, which looks at every pair.
    pub const MOST_TO_JOIN: usize = 24;
}
