//! Lines with fewer points, by Douglas and Peucker's method.

pub type Line = Vec<[f64; 2]>;

/// A longer stretch is halved first, which bounds the work that a zigzag takes.
const LONGEST_STRETCH: usize = 4096;
/// Past so many doublings of the error, only the ends of lines are left.
const MOST_DOUBLINGS: usize = 24;

/// Doubles the error, from `finest` on, until the lines have at most `budget` points or can have no
/// fewer. `more` adds to the error that a point may have. Also gives the error that it came to.
pub fn to_budget(
    lines: &[Line],
    budget: usize,
    finest: f64,
    more: impl Fn([f64; 2]) -> f64,
) -> (Vec<Line>, f64) {
    let within = |lines: &[Line], error: f64| -> Vec<Line> {
        lines.iter().map(|line| simplified(line, |point| error + more(point))).collect()
    };
    let (mut kept, mut error) = (within(lines, finest), finest);
    for _ in 0..MOST_DOUBLINGS {
        if kept.iter().map(Vec::len).sum::<usize>() <= budget {
            break;
        }
        error *= 2.0;
        kept = within(&kept, error);
    }
    (kept, error)
}

/// A ring that loses its area is left empty.
fn simplified(line: &[[f64; 2]], error: impl Fn([f64; 2]) -> f64) -> Line {
    if line.len() < 3 {
        return line.to_vec();
    }
    let (mut kept, mut open) = (vec![line[0]], vec![(0, line.len() - 1)]);
    while let Some((first, last)) = open.pop() {
        let excess = |at: usize| distance(line[at], line[first], line[last]) / error(line[at]);
        let worst =
            || (first + 1..last).map(|at| (excess(at), at)).max_by(|a, b| a.0.total_cmp(&b.0));
        let split = match last - first > LONGEST_STRETCH {
            true => Some(first.midpoint(last)),
            false => worst().filter(|&(excess, _)| excess > 1.0).map(|(_, at)| at),
        };
        match split {
            Some(at) => open.extend([(at, last), (first, at)]),
            None => kept.push(line[last]),
        }
    }
    if kept.len() < 4 && kept.first() == kept.last() { Vec::new() } else { kept }
}

/// From a point to the segment between `a` and `b`.
fn distance(point: [f64; 2], a: [f64; 2], b: [f64; 2]) -> f64 {
    let [[x, y], [across, up]] = [point, b].map(|[x, y]| [x - a[0], y - a[1]]);
    let length = across * across + up * up;
    let share = if length > 0.0 { ((x * across + y * up) / length).clamp(0.0, 1.0) } else { 0.0 };
    ((x - share * across).powi(2) + (y - share * up).powi(2)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_keeps_to_its_budget_and_near_every_point_that_it_had() {
        let (mut rng, mut at) = (fastrand::Rng::with_seed(19), [0.0; 2]);
        let mut step = |_| {
            at = at.map(|coordinate| coordinate + rng.f64() - 0.5);
            at
        };
        let line: Line = (0..5000).map(&mut step).collect();
        for budget in [10, 100, 1000] {
            let (kept, error) = to_budget(std::slice::from_ref(&line), budget, 1e-3, |_| 0.0);
            assert!((budget / 5..=budget).contains(&kept[0].len()), "{}", kept[0].len());
            // The errors of the rounds add up.
            let is_near =
                |&it| kept[0].windows(2).any(|to| distance(it, to[0], to[1]) <= 2.0 * error);
            assert!(line.iter().all(is_near));
        }
    }
}
