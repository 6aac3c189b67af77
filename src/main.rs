fn main() -> std::process::ExitCode {
    pavecast::main()
}
