fn main() -> std::process::ExitCode {
    earmark::run()
}
