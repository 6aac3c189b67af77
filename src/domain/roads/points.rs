//! The ends of lines, numbered so that those which touch have one number.

use foldhash::HashMap;

use crate::domain::section::Section;

/// Lines drawn by hand miss each other by this much. The two sides of a divided road are further apart.
const SLACK_M: f64 = 3.0;
const METRES_A_DEGREE: f64 = 111_195.0;

pub fn numbered(sections: &[&Section]) -> Vec<[Option<usize>; 2]> {
    // The first end met at each place, by its cell of a grid that is fixed to the globe.
    let mut cells: HashMap<[i64; 3], Vec<(usize, [f64; 3])>> = HashMap::default();
    let mut count = 0;
    let mut number = |[longitude, latitude]: [f64; 2]| {
        let ((east, x), (north, level)) = (longitude.to_radians().sin_cos(), latitude.to_radians().sin_cos());
        let point = [x * level, east * level, north].map(|part| part * METRES_A_DEGREE.to_degrees());
        let cell = |offset: f64| point.map(|metres| ((metres + offset) / (16.0 * SLACK_M)).floor() as i64);
        let (low, high) = (cell(-SLACK_M), cell(SLACK_M));
        let layer = |x| (low[1]..=high[1]).flat_map(move |y| (low[2]..=high[2]).map(move |z| [x, y, z]));
        let near = (low[0]..=high[0]).flat_map(layer).filter_map(|cell| cells.get(&cell)).flatten();
        let touches = |other: &[f64; 3]| (0..3).map(|i| (other[i] - point[i]).powi(2)).sum::<f64>() <= SLACK_M.powi(2);
        let known = near.filter(|(_, other)| touches(other)).map(|&(number, _)| number).min();
        known.unwrap_or_else(|| {
            count += 1;
            cells.entry(cell(0.0)).or_default().push((count, point));
            count
        })
    };
    sections.iter().map(|s| s.line_ends.map_or([None; 2], |ends| ends.map(|end| Some(number(end))))).collect()
}
