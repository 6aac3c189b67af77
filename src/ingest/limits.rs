//! How much a source may hold. Each limit is far above real use, and docs/input.md states those that users meet.

pub const FILE_BYTES: u64 = 2 << 30;
/// A workbook's shared text is held in memory, and an xls file whole.
pub const WORKBOOK_BYTES: u64 = 256 << 20;
pub const UNPACKED_BYTES: u64 = 2 << 30;
/// Of one zip archive.
pub const MEMBERS: usize = 1_000;
/// Past `FREELY_UNPACKED_BYTES`, data unpacks to no more than this many times its size. Padded tables reach 200.
pub const PACKING_RATIO: u64 = 400;
pub const FREELY_UNPACKED_BYTES: u64 = 128 << 20;
pub const ROWS: u64 = 20_000_000;
pub const COLUMNS: usize = 2_000;
/// Leaves room for a long line's geometry.
pub const CELL_BYTES: usize = 1 << 20;
pub const ROW_BYTES: u64 = 8 << 20;
pub const NESTING: usize = 32;
/// Of an id, a name or any other text that is kept.
pub const TEXT_CHARS: usize = 500;
/// The header is sought among so many rows.
pub const TITLE_ROWS: usize = 100;
/// Of each kind, for one import. The rest are only counted.
pub const PROBLEMS_LISTED: usize = 10_000;
/// Different warnings that many rows call for. Any more are dropped.
pub const NOTES_LISTED: usize = 20;

pub fn mebibytes(bytes: u64) -> String {
    format!("{} MiB", bytes >> 20)
}
