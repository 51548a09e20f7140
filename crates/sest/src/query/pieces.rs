//! Pieces held in memory, to be found by place and time.

use crate::model::{Area, BoxTree, Entry, Extent, Object, Piece, Rules, Run, Span};

/// Where a piece's entries are.
#[derive(Clone, Copy)]
pub struct PieceRef {
    from: u32,
    looks_ahead: bool,
}

pub struct PiecesBuilder {
    rules: Rules,
    entries: Vec<Entry>,
    items: Vec<(Extent, PieceRef)>,
}

impl PiecesBuilder {
    pub fn new(rules: Rules) -> Self {
        Self { rules, entries: Vec::new(), items: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Adds a run's pieces for the ticks at which they are inside `area`.
    pub fn add(&mut self, run: Run<'_>, area: &Area) {
        self.add_as(run.object(), run, area);
    }

    /// The same, with another number for its object.
    pub fn add_as(&mut self, object: Object, run: Run<'_>, area: &Area) {
        for index in 0..run.entries.len() {
            let Some(piece) = run.piece(index, self.rules) else { continue };
            let handle = PieceRef {
                from: (self.entries.len() + index) as u32,
                looks_ahead: piece.to.is_some(),
            };
            area.spans_inside(&piece, &mut |span| {
                self.items.push((Extent { rect: piece.bounds(), span }, handle))
            });
        }
        self.entries.extend(run.entries.iter().map(|entry| Entry { object, ..*entry }));
    }

    pub fn finish(self) -> Pieces {
        Pieces {
            geographic: self.rules.geographic,
            entries: self.entries,
            tree: BoxTree::new(self.items),
        }
    }
}

pub struct Pieces {
    geographic: bool,
    entries: Vec<Entry>,
    pub tree: BoxTree<PieceRef>,
}

impl Pieces {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// `span` lies within the handle's own.
    #[inline]
    pub fn get(&self, handle: PieceRef, span: Span) -> Piece<'_> {
        let at = handle.from as usize;
        let to = handle.looks_ahead.then(|| &self.entries[at + 1]);
        Piece { span, from: &self.entries[at], to, geographic: self.geographic }
    }
}
