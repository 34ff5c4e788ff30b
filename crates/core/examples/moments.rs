// Prints the calls in a recording: cargo run --release --example moments -- dawn.wav

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("give the path of a recording")?;
    let findings = earmark_core::Finder::from_preset("calls")?.with_kernel_secs(0.5)?.find(path)?;
    for moment in findings.moments {
        println!("{:.2} to {:.2} s, strength {:.0}", moment.start_secs, moment.end_secs, moment.strength);
    }
    findings.warnings.iter().for_each(|warning| eprintln!("{warning}"));
    Ok(())
}
