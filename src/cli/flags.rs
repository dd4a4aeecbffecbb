//! The library's messages name its own options. The program shows them as flags.

const SPELLINGS: &[(&str, &str)] = &[
    ("`Options::tints`", "--tint"),
    ("`Options::variables`", "--var"),
    ("`Options::color`", "--color"),
    ("`Options::key`", "--key"),
    ("`Options::premultiplied`", "--premultiplied"),
    ("`Options::symbol`", "FILE.svg#ID, or bake them all with --symbols"),
    ("`Options::font_dirs`", "--font-dir"),
    ("`Options::resource_dir`", "--resource-dir"),
    ("`Options::max_bytes`", "--max-bytes"),
    ("`Options::size`", "--size"),
    ("`Options::features`", "--features"),
    ("`Options::invalidate`", "--invalidate"),
    ("`Options::inspect`", "--inspect"),
    ("`Edges::None`", "--edges none"),
    ("`Edges::Pixels`", "--edges pixels"),
    ("`Edges::Trace`", "--edges trace"),
    ("`Wrap::Repeat`", "--wrap repeat"),
    ("`View::Quad`", "--quad"),
    ("`Pose::at`", "--at"),
    ("`Staging::mapping`", "--mapping"),
    ("`bake::fbt`", "`crisptex fbt`"),
];

pub fn spelled(message: &str) -> String {
    SPELLINGS.iter().fold(message.to_owned(), |text, (option, flag)| text.replace(option, flag))
}
