//! Prints rules and declarations as CSS.

use super::expand::Item;
use super::marker::RuleKind;

/// One declaration a line, or with `compact` all on one line.
pub fn write_css(items: &[Item], compact: bool) -> String {
    let mut writer = Writer { text: String::new(), compact };
    writer.items(items, 0);
    if compact && !writer.text.is_empty() {
        writer.text.push('\n');
    }
    writer.text
}

struct Writer {
    text: String,
    compact: bool,
}

impl Writer {
    fn items(&mut self, items: &[Item], depth: usize) {
        let space = if self.compact { "" } else { " " };
        for item in items {
            let rule = match item {
                Item::Declaration { property, value, .. } => {
                    self.line(depth, &format!("{property}:{space}{value};"));
                    continue;
                }
                Item::Rule(rule) => rule,
            };
            let head = match rule.kind.keyword() {
                Some(keyword) if rule.prelude.is_empty() => format!("@{keyword}"),
                Some(keyword) => format!("@{keyword} {}", rule.prelude),
                None if rule.kind == RuleKind::MARGIN => format!("@{}", rule.prelude),
                None => rule.prelude.clone(),
            };
            if rule.kind.is_statement() {
                self.line(depth, &format!("{head};"));
            } else {
                self.line(depth, &format!("{head}{space}{{"));
                self.items(&rule.body, depth + 1);
                self.line(depth, "}");
            }
        }
    }

    fn line(&mut self, depth: usize, line: &str) {
        if self.compact {
            self.text.push_str(line);
        } else {
            self.text.extend(["  ".repeat(depth).as_str(), line, "\n"]);
        }
    }
}
