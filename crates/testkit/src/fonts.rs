//! Font files that tests put together from the embedded fonts.

use ctxd_text::Font;

/// The file of `font`, with `tables` added or in place of its own.
pub fn with_tables(font: &Font, tables: &[([u8; 4], &[u8])]) -> Vec<u8> {
    let face = font.face().expect("the font is valid");
    let own = face.table_directory().table_records().iter().filter_map(|record| {
        Some((record.tag().to_be_bytes(), face.table_data(record.tag())?.as_bytes()))
    });
    let all: std::collections::BTreeMap<_, _> = own.chain(tables.iter().copied()).collect();

    let mut file = [1, 0, all.len() as u16, 0, 0, 0].map(u16::to_be_bytes).concat();
    let mut offset = file.len() + 16 * all.len();
    for (tag, data) in &all {
        file.extend(tag);
        file.extend([0, offset as u32, data.len() as u32].map(u32::to_be_bytes).as_flattened());
        offset += data.len();
    }
    file.extend(all.into_values().flatten());
    file
}
