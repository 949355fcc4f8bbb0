//! Options of an import.

use clap::Args;
use encoding_rs::Encoding;

#[derive(Args, Clone, Debug, Default)]
pub struct ImportOptions {
    /// Encoding of text files, if the guess is wrong (utf-8, windows-1250, …)
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
}

fn encoding(label: &str) -> Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| "give a name such as utf-8, utf-16le or windows-1250".into())
}
