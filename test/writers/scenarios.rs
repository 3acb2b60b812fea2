use tailorprof::Dictionary;

fn main() -> std::io::Result<()> {
    let arguments: Vec<String> = std::env::args().collect();
    let dictionary = Dictionary::new("writers", &arguments[1]);
    dictionary.set_plan("key", "a \"plan\"\\\n\té😀");
    let operators = dictionary.level("operator", &[]);
    let tasks = dictionary.level("task", &[&operators]);
    let join = operators.add("join", "Join");
    join.set_kind("join").set_number("rows", 1).set_number("rows", 7).set_text("detail", "a = b");
    let scan = operators.add("scan", "Scan");
    scan.set_parent(&join);
    let _outer = join.enter();
    let read = {
        let _inner = scan.enter();
        tasks.add("read", "Read")
    };
    let probe = tasks.add("probe", "Probe");

    match arguments[1].as_str() {
        "fusion" => probe.link(&scan),
        "spans" => drop(probe.span()),
        "addresses" => {
            probe.add_code(0x7f00_0000_1000, 16);
            dictionary.retire();
        }
        "names" => {
            probe.add_symbol("probe_table");
            probe.add_lines("query.c", 1, 2);
            dictionary.share_symbol("hash");
            dictionary.add_source("query.c", "a;\nb;\n");
        }
        "tags" => {
            tasks.set_tag_register("r14");
            read.tag();
            println!("{}", probe.tag());
        }
        _ => {}
    }
    dictionary.save(&arguments[2])
}
