//! A map for a terminal, drawn in Braille dots: two across and four down in each character.

use sest::Rect;

const COLUMNS: usize = 64;
const ROWS: usize = 18;
/// Each dot's bit in a Braille character, by row and column.
const DOTS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
const BLANK_BRAILLE: u32 = 0x2800;

pub struct Map {
    extent: Rect,
    cells: [[u8; COLUMNS]; ROWS],
}

impl Map {
    pub fn new(extent: Rect) -> Self {
        Self { extent, cells: [[0; COLUMNS]; ROWS] }
    }

    pub fn plot(&mut self, x: f64, y: f64) {
        let (column, row) = self.dot(x, y);
        self.cells[row / 4][column / 2] |= DOTS[row % 4][column % 2];
    }

    /// The map's lines, with a frame around `window`.
    pub fn lines(&self, window: Rect) -> Vec<String> {
        let cell = |x, y| {
            let (column, row) = self.dot(x, y);
            (column / 2, row / 4)
        };
        let ((left, top), (right, bottom)) =
            (cell(window.xmin, window.ymax), cell(window.xmax, window.ymin));
        let character = |column: usize, row: usize| {
            let is_within = (left..=right).contains(&column) && (top..=bottom).contains(&row);
            match (is_within, [column == left, column == right], [row == top, row == bottom]) {
                (true, [true, _], [true, _]) => '┌',
                (true, [_, true], [true, _]) => '┐',
                (true, [true, _], [_, true]) => '└',
                (true, [_, true], [_, true]) => '┘',
                (true, [true, _] | [_, true], _) => '│',
                (true, _, [true, _] | [_, true]) => '─',
                _ => match self.cells[row][column] {
                    0 => ' ',
                    dots => char::from_u32(BLANK_BRAILLE + u32::from(dots)).unwrap_or('.'),
                },
            }
        };
        (0..ROWS).map(|row| (0..COLUMNS).map(|column| character(column, row)).collect()).collect()
    }

    /// Column and row, from the north-west. What lies outside goes to the edge.
    fn dot(&self, x: f64, y: f64) -> (usize, usize) {
        let Rect { xmin, ymin, xmax, ymax, .. } = self.extent;
        let place = |share: f64, dots: usize| ((share * dots as f64) as usize).min(dots - 1);
        (
            place((x - xmin) / (xmax - xmin), 2 * COLUMNS),
            place((ymax - y) / (ymax - ymin), 4 * ROWS),
        )
    }
}
