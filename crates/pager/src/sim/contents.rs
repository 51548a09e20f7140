//! A file's bytes: as reads see them, as the medium holds them, and the changes in between.

use fastrand::Rng;

pub(super) const SECTOR: usize = 512;

#[derive(Clone)]
enum Change {
    Write { offset: usize, bytes: Vec<u8> },
    Resize(usize),
}

#[derive(Clone, Default)]
pub(super) struct Contents {
    pub visible: Vec<u8>,
    durable: Vec<u8>,
    /// Each with the file's length after it.
    unsynced: Vec<(Change, usize)>,
}

impl Change {
    /// Applies the sectors that `keep` chooses.
    fn apply(&self, file: &mut Vec<u8>, mut keep: impl FnMut() -> bool) {
        match self {
            Change::Resize(len) if keep() => file.resize(*len, 0),
            Change::Resize(_) => {}
            Change::Write { offset, bytes } => {
                let (mut start, end) = (*offset, offset + bytes.len());
                while start < end {
                    let stop = end.min((start + 1).next_multiple_of(SECTOR));
                    if keep() {
                        file.resize(file.len().max(stop), 0);
                        file[start..stop].copy_from_slice(&bytes[start - offset..stop - offset]);
                    }
                    start = stop;
                }
            }
        }
    }
}

impl Contents {
    pub fn synced(bytes: &[u8]) -> Contents {
        Contents { visible: bytes.to_vec(), durable: bytes.to_vec(), unsynced: Vec::new() }
    }

    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        self.change(Change::Write { offset, bytes: bytes.to_vec() });
    }

    pub fn resize(&mut self, len: usize) {
        self.change(Change::Resize(len));
    }

    fn change(&mut self, change: Change) {
        change.apply(&mut self.visible, || true);
        self.unsynced.push((change, self.visible.len()));
    }

    pub fn sync(&mut self) {
        for (change, _) in self.unsynced.drain(..) {
            change.apply(&mut self.durable, || true);
        }
        self.durable.resize(self.visible.len(), 0);
    }

    /// Lets any part of the unsynced changes reach the medium, and forgets the rest.
    pub fn scatter(&mut self, rng: &mut Rng) {
        let mut lengths = vec![self.durable.len()];
        lengths.extend(self.unsynced.iter().map(|&(_, len)| len));
        if rng.bool() {
            rng.shuffle(&mut self.unsynced);
        }
        // Losing little is often the harder case, as it leaves the most that looks right.
        let harm = [0.0, 0.1, 0.5, 1.0][rng.usize(..4)];
        for (change, _) in self.unsynced.drain(..) {
            let loss = if rng.f64() < harm { [0.1, 0.5, 1.0][rng.usize(..3)] } else { 0.0 };
            change.apply(&mut self.durable, || rng.f64() >= loss);
        }
        if rng.u8(..3) == 0 {
            self.durable.resize(lengths[rng.usize(..lengths.len())], 0);
        }
    }

    pub fn lose_power(&mut self, rng: &mut Rng) {
        self.scatter(rng);
        self.visible.clone_from(&self.durable);
    }
}
