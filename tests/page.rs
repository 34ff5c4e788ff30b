//! An export's page in a real browser. It needs Chromium, which scripts/test.sh installs.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

/// Shows the page at a phone's width, plays a clip to its end, and writes what it saw to the console.
const PHONE_PAGE: &str = r#"<!doctype html><iframe style="width:360px;height:2000px;border:0" src="out/index.html"></iframe><script>
onload = async () => {
  const page = frames[0].document, clip = [...page.querySelectorAll("audio")].at(-1);
  const stopped = new Promise(done => clip.onpause = clip.onerror = done);
  await clip.play().catch(() => {});
  await stopped;
  await Promise.all([...page.images].map(image => image.decode()));
  const played = clip.played.length ? clip.played.end(0) - clip.played.start(0) : 0;
  console.log("SEEN " + JSON.stringify({
    played, width: page.documentElement.scrollWidth, pictures: page.images.length, scripts: page.scripts.length,
    headings: [...page.querySelectorAll("h2")].map(heading => heading.textContent),
    outside: frames[0].performance.getEntriesByType("resource").filter(entry => !entry.name.startsWith("file:")).length,
  }) + " END");
};</script>"#;

fn seen_in_chromium(folder: &Path) -> Option<serde_json::Value> {
    use std::io::{BufRead, BufReader};
    fs::write(folder.join("phone.html"), PHONE_PAGE).unwrap();
    // No name resolves, so the page is offline and the browser calls nobody.
    let flags = "--headless --no-sandbox --disable-gpu --mute-audio --enable-logging=stderr --allow-file-access-from-files \
                 --autoplay-policy=no-user-gesture-required --disable-background-networking --no-proxy-server";
    let mut browser = Command::new("timeout");
    browser.args(["90", "chromium", "--host-resolver-rules=MAP * ~NOTFOUND"]).args(flags.split_whitespace());
    browser.arg(format!("--user-data-dir={}", folder.join("profile").display())).arg(folder.join("phone.html"));
    let mut browser = browser.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(browser.stderr.take().unwrap()).lines().map_while(Result::ok);
    let seen = lines.find_map(|line| serde_json::from_str(line.split_once("SEEN ")?.1.split_once(" END")?.0).ok());
    // Unlike a kill, this is passed on to the browser.
    Command::new("kill").arg(browser.id().to_string()).status().unwrap();
    browser.wait().unwrap();
    seen
}

#[test]
#[ignore = "needs Chromium; scripts/test.sh runs it"]
fn the_page_plays_a_clip_offline_and_fits_a_phone() {
    let labels = ["<script>alert(1)</script>", "../x", &"Nachtigallengesang".repeat(6)];
    for flags in ["--clip-format wav", "--clip-format flac", "--one-file"] {
        let folder = tempfile::tempdir().unwrap();
        let rows =
            labels.iter().zip([0.0, 0.1, 0.2]).map(|(label, start)| format!("{start}\t{}\t{label}\n", start + 0.5));
        fs::write(folder.path().join("labels.txt"), rows.collect::<String>()).unwrap();
        let mut extract = Command::new(env!("CARGO_BIN_EXE_earmark"));
        extract.arg("extract").arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/cbr.mp3"));
        extract
            .args(format!("--labels labels.txt --pad 0 --no-cache --out out {flags}").split(' '))
            .current_dir(&folder);
        assert!(extract.output().unwrap().status.success());
        let seen = seen_in_chromium(folder.path()).expect("the page reports");
        assert!((0.45..0.8).contains(&seen["played"].as_f64().unwrap()), "{flags}: {seen}");
        assert!(seen["width"].as_u64().unwrap() <= 360 && seen["headings"] == serde_json::json!(labels), "{seen}");
        assert_eq!([&seen["pictures"], &seen["scripts"], &seen["outside"]], [3, 0, 0]);
    }
}
