//! `*PARAMETER`: names that stand for values on the lines of data, where they are written as `<name>`.

use std::collections::HashMap;

use super::lines::Block;

/// Fills in the parameters that are plain numbers. Any other is an expression in Python, and stays as it is written.
pub(super) fn substitute(blocks: &mut [Block]) {
    const LONGEST_NUMBER: usize = 40;
    let mut values: HashMap<String, String> = HashMap::new();
    for line in blocks.iter().filter(|block| block.keyword == "PARAMETER").flat_map(|block| &block.data) {
        let statement = line.text().split('#').next().unwrap_or("");
        let Some((name, value)) = statement.split_once('=') else { continue };
        let (name, value) = (name.trim().to_owned(), value.trim());
        let is_number = value.len() <= LONGEST_NUMBER && value.parse::<f64>().is_ok();
        match if is_number { Some(value.to_owned()) } else { values.get(value).cloned() } {
            Some(number) => values.insert(name, number),
            None => values.remove(&name),
        };
    }
    for line in blocks.iter_mut().flat_map(|block| &mut block.data).filter(|line| line.text().contains('<')) {
        let value_of = |field: &str| values.get(field.strip_prefix('<')?.strip_suffix('>')?);
        let fields: Vec<&str> = line.fields().map(|field| value_of(field).map_or(field, String::as_str)).collect();
        line.substituted = Some(fields.join(",").into());
    }
}
