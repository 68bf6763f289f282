//! `--html`: one page that holds its style, its scripts and its data.

use super::Json;

pub fn page(document: &Json) -> String {
    let script = concat!(include_str!("layout.js"), include_str!("panes.js"), include_str!("explorer.js"));
    // The data goes in last, so that nothing in a program's text is taken for a placeholder.
    include_str!("page.html")
        .replacen("/*style*/", include_str!("explorer.css"), 1)
        .replacen("/*script*/", script, 1)
        .replacen("/*data*/", &document.to_string(), 1)
}
