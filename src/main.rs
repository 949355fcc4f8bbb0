fn main() -> std::process::ExitCode {
    railcap::main()
}
