"""The tuned constants, each with what it trades. None of them bears on whether a result is right.

``python -m benchmarks.search_weights`` measures the search weights and their neighbours.
"""

from __future__ import annotations

from typing import Any, NamedTuple


class SearchWeights(NamedTuple):
    """Weights of the greedy search's potential. Restarts draw them at random around the defaults.

    Attributes:
        depth_discount: The urgency of a rotation against one that can run a round earlier. More
            looks further ahead, at the expense of the next gate.
        slack_discount: The same against one with a longer chain of rotations behind it, per link.
            Less favours the critical path.
        pair_price: The price of weight two, where weight one is 0 and weight three is 1. It is
            nearly 1 where a rotation of weight two cannot simply join the next gate.
        growth: How fast the price grows with the logarithm of the weight. More keeps Paulis light,
            less finishes the light ones.
        tableau_weight: The urgency of keeping the final Clifford light, against the rotations.
        noise: The spread of the random factor on each urgency. More explores, less exploits.
        candidates: How many gates to weigh at each step. Time grows in proportion.
        edge_price: What a coupling must gain to join a gate. More gives sparser and more gates.
        sparse: Whether gates grow by single edges rather than stars. Prices then rise with the
            power ``growth`` of the weight.
        stars: Whether a targeted trap also weighs a layer of stars against each transvection.
        effort: Multiplies level 2's restarts and rewrites, where they go on paying.
    """

    depth_discount: float
    slack_discount: float
    pair_price: float
    growth: float
    tableau_weight: float
    noise: float = 0.02
    candidates: int = 1
    edge_price: float = 0.0
    sparse: bool = False
    stars: bool = False
    effort: int = 1


PROGRAMMABLE_WEIGHTS = SearchWeights(0.45, 0.8, 0.6, 0.5, 0.17, edge_price=0.05)
FIXED_ANGLE_WEIGHTS = SearchWeights(0.4, 0.9, 0.9, 0.3, 0.2, edge_price=0.02)
TARGETED_WEIGHTS = SearchWeights(0.7, 0.9, 0.88, 0.05, 0.2, effort=4)
UNTARGETED_WEIGHTS = SearchWeights(0.7, 0.9, 0.88, 0.05, 0.1, effort=2)
# Beyond this width those edge prices fall in proportion, or long stars would not pay.
EDGE_PRICE_QUBITS = 12
# For the error and the duration. Each edge price is scaled by the cost model's share for an edge.
SPARSE_WEIGHTS = SearchWeights(0.6, 0.95, 0.7, 0.6, 0.2, edge_price=0.8, sparse=True)
STAR_EDGE_PRICE = 0.5
# That share on a trap with a coupling matrix.
TIMED_EDGE_SHARE = 0.5


class Effort(NamedTuple):
    """What one optimization level may spend. More finds fewer gates, ever more slowly.

    Attributes:
        greedy_work: The evaluations of the potential, over all runs of the greedy search.
        greedy_runs: The most runs.
        fruitless_runs: The most in a row that save no gate.
        candidates: The most gates to weigh at each step of a run.
        layering_work: The couplings that layering may pass over, beyond its first rewrite.
    """

    greedy_work: int
    greedy_runs: int
    fruitless_runs: int
    candidates: int
    layering_work: int


EFFORT = {
    1: Effort(0, 1, 1, 1, 0),
    2: Effort(1400, 28, 20, 1, 500),
    3: Effort(5000, 60, 60, 3, 60_000),
}
# Nor do more runs in a row go without a gain than this, for each gate beyond the first.
RUNS_PER_GATE = 6
# Level 3 spends its greedy effort this many times over, in searches that can run side by side.
LANES = 4

# The effort for choosing the order of a Hamiltonian's terms, and the weights that differ there.
FREE_ORDER_EFFORT = Effort(10_000, 24, 24, 1, 0)
FREE_ORDER_WEIGHTS: dict[str, Any] = {"growth": 0.1, "candidates": 4}
FREE_ORDER_LOOKAHEAD = 256

# Shares of that effort. More compiles these parts better, and each of them more slowly.
BODY_EFFORT = 0.25
TRIAL_EFFORT = 0.1
# That of the searches which another objective adds to those for the fewest gates.
PRICED_EFFORT = 0.45

# --- One step of the greedy search. Each is quality against the time of a step.

# The rounds of later rotations that it looks at, and how many rotations beyond three per qubit.
LOOKAHEAD_DEPTH = 7
LOOKAHEAD_ROTATIONS = 32
# The most that it looks at before the last chunk, where it ignores the final Clifford too.
EARLY_LOOKAHEAD = 96
# The final Clifford joins the potential up to this many qubits.
WIDEST_WEIGHED_TABLEAU = 128
# The rotations weighed for each star and each transvection.
STAR_SOURCES = 4
TRANSVECTION_SOURCES = 8
# The rotations of weight two among which a triangle is looked for.
TRIANGLE_SOURCES = 12
# In a targeted trap's layer of stars: the price of an edge, and how many times more rotations each
# of its gates must finish than a transvection would.
TARGETED_STAR_EDGE_PRICE, STAR_GAIN = 0.08, 1.4
# The rounds of stars without a gain after which a gate is full.
FRUITLESS_ROUNDS = 2
# The qubits among which single edges are toggled. Time grows with the square.
EDGE_QUBITS = 24
# The noise of every candidate gate but the first. More makes them differ, and each one worse.
CANDIDATE_NOISE = 0.5
# What an edge must take off the logarithms of a tableau's weights. More is sparser and deeper.
TABLEAU_EDGE_PRICE = 0.5
# The widest Clifford that the descent by single edges is tried on.
WIDEST_DESCENT = 64
# Dependencies are exact among this many rotations, at a cost of its square.
CHUNK = 1024

# --- Giving up. Sooner saves time, and now and then loses a winner.

# A run or a rewrite that costs this many times the best so far is dropped.
HOPELESS_FACTOR = 1.5
# Resynthesised blocks may be searched first if they surely save this share of the couplings, or if
# there are at most this many.
SPARE_SHARE, SMALL = 0.05, 200
# The frame is skipped past this many rotations times qubits, times the level squared.
LARGEST_FRAME = 3_000_000
# Below level 3, so it is for a long program whose layers already run this many rotations each.
PARALLEL_ROTATIONS = 32
# Its plan is dropped past this many coupled pairs in all, which take about 2.5 GB.
MOST_PLANNED_PAIRS = 7_000_000
# Above this width a dense Clifford takes minutes to find and write. It is given up at this many
# pairs, and a CX ladder gets a prefix network instead.
VERY_WIDE, MOST_VERY_WIDE_PAIRS = 2000, 2_500_000
# A greedy run is not judged before it has taken this many steps.
PROBATION_STEPS = 48
# Below level 3, a run is dropped if this many rotations or more, an eighth of all at most, promise
# to save less than this share. The rest of it would double the time of the whole compilation.
SAMPLED_ROTATIONS, LEAST_LONG_GAIN = 2048, 0.1
# An expansion that starts this many times deeper than another one ends is not searched.
HOPELESS_EXPANSION_FACTOR = 12
# Above this width, a Clifford is searched in one direction only, and shallow layers not at all.
WIDE = 64
# Layers are shallow with this many pairs each on average, of which at most this share is Clifford.
SHALLOW_PAIRS, SHALLOW_CLIFFORDS = 24, 0.2
# With this many couplings for each rotation and qubit, the Pauli frame runs first, at level 1.
MOSTLY_CLIFFORD_FACTOR = 6
# Layering's rewrites then save at most about this factor.
LAYERING_GAIN = 8
# Merging a fixed-angle trap's fan-outs with their neighbours saves at most about this factor.
MERGING_GAIN = 3
# An estimate of the error may be this far above the best one's and still win when scored exactly.
ESTIMATE_MARGIN = 1.05
# The local pulses that an estimate expects on each qubit of a global gate.
PULSES_PER_QUBIT = 0.5

# --- Rewrites and constructions. Each is how much is found against the time to look.

# Rotations further apart almost never commute with all that lies between them.
LONGEST_MERGE = 2000
# The most couplings in a gadget. A Toffoli spelled on a line has 14.
GADGET_COUPLINGS = 14
# The search for a Clifford's axes: its steps, its widest tableau, and that with free output order.
AXIS_SEARCH_STEPS = 200
WIDEST_AXIS_SEARCH = 96
WIDEST_PERMUTING_AXIS_SEARCH = 12
# The fewest CX gates of a ladder for which prefix sums are tried.
SHORTEST_LADDER = 8
# The same for a staircase of other couplings, and the length at which halving it stops paying.
SHORTEST_STAIRCASE = 16
UNHALVED_STAIRCASE = 7
# The least share of a program's couplings that its staircases must be.
STAIRCASE_SHARE = 0.1
# The fewest heavy rotations, on average, in each block of commuting ones that is made in rounds,
# and the widest block whose heavier rotations are written as ones of weight three.
FEWEST_TRIPLES = 4
WIDEST_EXPANDED = 400
# The terms that each rotation may become that way, on average.
MOST_TRIPLES = 4
# The Paulis weighed for each transvection of a Clifford.
CLIFFORD_SOURCES = 16
# The urgency of a qubit's heavier images, which only the last layer has to make local.
HEAVIER_IMAGE_WEIGHT = 0.3
# The qubits of least degree that are tried for each clique of a targeted layer.
CLIQUE_PIVOTS = 6
# The widest untargeted trap on which a layer is solved as a linear system.
WIDEST_SOLVED_LAYER = 8
# The recipes of a multiply-controlled gate that compete, and the widest gate for which they do.
RECIPES_TRIED = 3
WIDEST_TRIAL = 10
# The widest for which Qiskit's own construction competes too, on a trap with any angle.
WIDEST_RIVAL = 64
# The widest gates that get a phase polynomial, groups of controls, and a cascade of rotations.
WIDEST_POLYNOMIAL = 8
WIDEST_GROUPED = 63
LONGEST_CASCADE = 100
# The most recorded qubits for which a recipe competes with nested echoes.
WIDEST_TESTED = 31
# Qiskit's spellings are looked for below this size, and at the greatest that fits the circuit.
WIDEST_RECOVERED = 141
# The widest user-defined gate that is recognised by its matrix, and its entries times its layers.
WIDEST_PROVED_GATE = 11
PROOF_WORK = 4e8

# --- Traps with a coupling matrix. Each is the length of the pulses against the time to find them.

# The most connected ions of a layer for which every sign vector is tried, and for which any are
# generated. A wider layer is split.
WIDEST_EXACT_LAYER = 12
WIDEST_SOLVED_COMPONENT = 32
# The rounds of column generation, and the flips that lead to each new column.
COLUMN_ROUNDS = 1
COLUMN_FLIPS = 4
# How a layer's time grows past its lower bound, with the logarithm of its ions.
TIME_OVER_BOUND = 0.1
# A program that this share of its price puts behind the best is not solved to make sure.
TIMED_FLOOR = 0.7
# A coupling through other ions takes about this many quarter turns for each step of its route.
BRIDGE_COST = 3
# The starts of the search for each qubit's ion, and the products that all of them may take.
PLACEMENT_STARTS = 12
PLACEMENT_WORK = 4e8

# --- Numerical synthesis. Each is the chance of finding fewer gates against time.

# At level 3: the steps for all blocks together, and the random starts for each count of gates.
NUMERICAL_STEPS = 4000
NUMERICAL_ATTEMPTS = 8
# The random starts of synth_unitary, by the number of qubits.
UNITARY_RESTARTS = {1: 8, 2: 12, 3: 32, 4: 4, 5: 1}
# A descent ends after this many steps, or when a few together gain less than a share of the error.
DESCENT_STEPS = 400
STALL_STEPS, STALL_SHARE = 6, 0.02
