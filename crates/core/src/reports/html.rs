//! What exported pages have in common. They need no script and no network.

const STYLE: &str = include_str!("../../assets/page.css");

/// A whole HTML page. `body` is markup; `title` and `footer` are plain text.
pub fn page(title: &str, body: &str, footer: &str) -> String {
    let [title, footer] = [title, footer].map(escaped);
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} · Earmark</title>
<style>
{STYLE}</style>
</head>
<body>
{body}<footer>{footer}</footer>
</body>
</html>
"#
    )
}

pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
