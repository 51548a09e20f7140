//! From a movement between two reports on roads to where the object is.
//!
//! A movement has one *stage*, or two if it changes roads. A stage has a *leg* for each straight
//! edge of each version of its road. A leg is a run of linear motion, like any other collection's.
//! Legs are cut by the movement and the network alone, so positions never depend on the query.

use super::road::{Polyline, Road, RoadNumber};
use super::{Entry, Piece, Rules, Run, Span, Tick};

#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub road: RoadNumber,
    span: Span,
    /// The report that the movement starts from, and how many ticks it takes.
    pub start: Entry,
    ticks: f64,
    /// Where the stage starts and ends.
    fractions: [f64; 2],
    /// The lengths of the whole movement, of what comes before this stage, and of its road.
    way: f64,
    before: f64,
    length: f64,
}

impl Stage {
    /// `roads` are those of the piece's two reports.
    pub fn all(piece: &Piece<'_>, roads: [&Road; 2]) -> impl Iterator<Item = Self> + use<> {
        let (start, at) = (*piece.from, piece.from.fraction());
        let still = Self {
            road: start.road(),
            span: piece.span,
            start,
            ticks: 1.0,
            fractions: [at; 2],
            way: 0.0,
            before: 0.0,
            length: 1.0,
        };
        let moving = |to: &Entry| Self {
            span: Span { first: start.time, last: to.time - 1 },
            ticks: to.time.abs_diff(start.time) as f64,
            ..still
        };
        let stages = match piece.to {
            None => None,
            Some(to) if to.road() == start.road() => Some([
                Some(Self {
                    fractions: [at, to.fraction()],
                    way: (to.fraction() - at).abs(),
                    ..moving(to)
                }),
                None,
            ]),
            Some(to) => roads[0]
                .at(start.time)
                .zip(roads[1].at(start.time))
                .and_then(|lines| moving(to).turning(lines.into(), to)),
        };
        stages.unwrap_or([Some(still), None]).into_iter().flatten()
    }

    /// At the tick of its report an object is on the road that it reported.
    fn turning(self, lines: [&Polyline; 2], to: &Entry) -> Option<[Option<Self>; 2]> {
        let junction = lines[0].junction(self.fractions[0], lines[1], to.fraction())?;
        let ([before, after], [leaving, joining]) = (junction.distances, junction.fractions);
        let whole = Self { way: before + after, ..self };
        let turn = self.span.turn(|tick| tick > self.span.first && whole.covered(tick) >= before);
        let span = Span { last: turn.map_or(self.span.last, |turn| turn - 1), ..self.span };
        let first = Self {
            span,
            fractions: [self.fractions[0], leaving],
            length: lines[0].length(),
            ..whole
        };
        let second = turn.map(|first| Self {
            road: to.road(),
            span: Span { first, ..self.span },
            fractions: [joining, to.fraction()],
            before,
            length: lines[1].length(),
            ..whole
        });
        Some([Some(first), second])
    }

    fn covered(&self, tick: Tick) -> f64 {
        self.way * (tick.abs_diff(self.start.time) as f64 / self.ticks)
    }

    pub fn fraction(&self, tick: Tick) -> f64 {
        let ([from, to], share) =
            (self.fractions, ((self.covered(tick) - self.before) / self.length).max(0.0));
        if from < to { (from + share).min(to) } else { (from - share).max(to) }
    }

    /// Yields its legs, clipped to `span`. While the road is closed there are none.
    pub fn legs<E>(
        &self,
        road: &Road,
        span: Span,
        rules: Rules,
        found: &mut impl FnMut(&Self, Run<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(span) = span.intersect(self.span) else { return Ok(()) };
        for (version, line) in road.during(span) {
            let (whole, mut rest) =
                (version.intersect(self.span).unwrap_or(span), version.intersect(span));
            while let Some(Span { first, .. }) = rest {
                let edge = line.edge_of(self.fraction(first));
                let on_it =
                    |part: Span| part.part_where(|tick| line.edge_of(self.fraction(tick)) == edge);
                let (early, late) =
                    (on_it(Span { last: first, ..whole }), on_it(Span { first, ..whole }));
                let leg = early.into_iter().chain(late).fold(Span::at(first), Span::hull);
                let ends = [leg.first, leg.last].map(|tick| self.waypoint(line, tick));
                let moves = leg.first < leg.last && ends[0].rect != ends[1].rect;
                let run = Run { span: leg, entries: &ends[..1 + usize::from(moves)], rows: &[] };
                run.clip(span, rules).map_or(Ok(()), |run| found(self, run))?;
                rest = Span::after(leg.last).and_then(|after| after.intersect(rest?));
            }
        }
        Ok(())
    }

    fn waypoint(&self, line: &Polyline, time: Tick) -> Entry {
        let row = if time == self.start.time { Entry::NO_ROW } else { Entry::WAYPOINT };
        Entry { time, rect: line.point_at(self.fraction(time)), row, ..self.start }
    }
}
