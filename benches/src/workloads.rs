//! Inputs of any size, as text.

/// `symbol` applied `depth` times to `leaf`.
pub fn nested(symbol: &str, depth: usize, leaf: &str) -> String {
    format!("{}{leaf}{}", format!("{symbol}(").repeat(depth), ")".repeat(depth))
}

/// The Peano numeral for `number`.
pub fn numeral(number: usize) -> String {
    nested("s", number, "0")
}

/// A list of `length` cells that ends in `end`.
pub fn list(length: usize, end: &str) -> String {
    format!("{}{end}{}", "cons(a, ".repeat(length), ")".repeat(length))
}

/// Rules on Peano numerals, for the programs below.
pub const PEANO: &str = "
vars x, y, z, n, xs, ys
rule add(0, y) -> y
rule add(s(x), y) -> s(add(x, y))
rule mul(0, y) -> 0
rule mul(s(x), y) -> add(y, mul(x, y))
rule less(x, 0) -> false
rule less(0, s(y)) -> true
rule less(s(x), s(y)) -> less(x, y)
rule pred(0) -> 0
rule pred(s(x)) -> x
rule odd(0) -> false
rule odd(s(x)) -> not(odd(x))
rule not(true) -> false
rule not(false) -> true
";

/// The parity of a Fibonacci number: tree recursion with lazy results.
pub fn fibonacci(number: usize) -> String {
    let rules =
        "rule fib(0) -> 0\nrule fib(s(0)) -> s(0)\nrule fib(s(n: s(x))) -> add(fib(n), fib(x))";
    format!("{PEANO}{rules}\neval odd(fib({}))", numeral(number))
}

/// Takeuchi's function: conditions and strict calls, with little allocation.
pub fn takeuchi(size: usize) -> String {
    let rules = "
rule tak(x, y, z) -> tak(tak(pred(x), y, z), tak(pred(y), z, x), tak(pred(z), x, y)) if less(y, x) = true
rule tak(x, y, z) -> z";
    format!(
        "{PEANO}{rules}\neval tak({}, {}, {})",
        numeral(3 * size),
        numeral(2 * size),
        numeral(size)
    )
}

/// Insertion sort of a descending list.
pub fn insertion_sort(length: usize) -> String {
    let rules = "
rule down(0) -> nil
rule down(s(n)) -> cons(n, down(n))
rule sorted(nil) -> nil
rule sorted(cons(x, xs)) -> insert(x, sorted(xs))
rule insert(x, nil) -> cons(x, nil)
rule insert(x, cons(y, ys)) -> cons(y, insert(x, ys)) if less(y, x) = true
rule insert(x, xs: cons(y, ys)) -> cons(x, xs)";
    format!("{PEANO}{rules}\neval sorted(down({}))", numeral(length))
}

/// The length of a circular list, found by testing the identity of nodes.
pub fn circular_length(length: usize) -> String {
    let rules = include_str!("../../docs/examples/circular-length.tgr");
    format!("{}\neval length(c: {})", without_graphs(rules), list(length, "c"))
}

/// The parity of many laps of a ring, with actions, tests of identity and a cycle.
pub fn laps(count: usize) -> String {
    let rules = "
rule r: go(s(n), xs, ys: cons(x, z), y) where z != xs => r >>3 z; r >>4 m; m: not(y)
rule go(s(n), xs, cons(x, xs), y) -> go(n, xs, xs, not(y))
rule go(0, xs, ys, true) -> true
rule go(0, xs, ys, false) -> false";
    format!("{PEANO}{rules}\neval go({}, c: {}, c, true)", numeral(count), list(count, "c"))
}

/// A list reversed in place, which is not admissible.
pub fn reversal(length: usize) -> String {
    format!(
        "{}\neval reverse({})",
        without_graphs(include_str!("../../docs/examples/reverse.tgr")),
        list(length, "nil")
    )
}

fn without_graphs(program: &str) -> &str {
    program.split("\neval").next().unwrap_or(program)
}

/// A `.tgr` file with Coxeter's equations for the permutations of `swaps + 1` things.
pub fn symmetric_group(swaps: usize) -> String {
    let rule = |(first, second): (usize, usize)| {
        let order = [1, 3].get(second - first).copied().unwrap_or(2);
        format!(
            "rule {}x{} -> x\n",
            format!("s{first}(s{second}(").repeat(order),
            "))".repeat(order)
        )
    };
    let pairs = (0..swaps).flat_map(|first| (first..swaps).map(move |second| (first, second)));
    std::iter::once("use terms\nvars x\n".to_owned()).chain(pairs.map(rule)).collect()
}

/// A `.tgr` file of so many pairs of `rule`s or `drag`s. Each pair overlaps once, and lacks one rule.
pub fn chained_pairs(keyword: &str, pairs: usize) -> String {
    let pair = |n| format!("{keyword} f{n}(g{n}(x)) -> a{n}(x)\n{keyword} g{n}(h{n}(x)) -> b(x)\n");
    std::iter::once("vars x\n".to_owned()).chain((0..pairs).map(pair)).collect()
}

/// A `.tgr` file of so many drag rules. With `rules` = n³ they have about n⁵ critical pairs, all joinable.
pub fn overlapping_drags(rules: usize) -> String {
    let side = (1..).find(|side| side * side * side >= rules).expect("some cube is larger");
    let rule = |index: usize| {
        let (outer, inner, constant) = (index % side, index / side % side, index / side / side);
        format!("drag o{outer}(o{inner}(x, y), c{constant}) -> o{inner}(x, y)\n")
    };
    std::iter::once("vars x, y\n".to_owned()).chain((0..rules).map(rule)).collect()
}
