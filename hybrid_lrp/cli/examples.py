from hybrid_lrp.cli.terminal import say
from hybrid_lrp.results.wording import counted


def command() -> None:
    """List the built-in examples, one for each paper."""
    from hybrid_lrp.instances.examples import EXAMPLES, example

    for name, (_, source, note) in EXAMPLES.items():
        instance = example(name)
        sizes = [counted(len(instance.sources), "source")] if len(instance.sources) else []
        sizes.append(counted(len(instance.facilities), "facility", "facilities"))
        sizes.append(counted(len(instance.customers), "customer"))
        say(f"example:{name}", "bold")
        say(f"  {instance.name}\n  {instance.problem}: {', '.join(sizes)}")
        say(f"  {source}.\n  {note}\n", "dim")
    say("Solve one:       hybrid-lrp solve example:blood-banks -o plan.html")
    say("Start your own:  hybrid-lrp convert example:blood-banks -o network.xlsx")
