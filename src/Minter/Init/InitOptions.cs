using System.CommandLine;

namespace Minter.Init;

internal sealed class InitOptions
{
    public Argument<string?> Path { get; } =
        new("PATH")
        {
            Description = "The file to write, or a folder for it [default: workshops/SLUG.yaml]",
            Arity = ArgumentArity.ZeroOrOne,
        };

    public Option<string> Name { get; } = Text("--name", "TEXT", "The title that attendees see");

    public Option<string> Slug { get; } = Text("--slug", "SLUG", "The name in links [default: made from --name]");

    public Option<string> Provider { get; } =
        Text(
            "--provider",
            "NAME",
            $"{string.Join(", ", ProviderPreset.All.Select(preset => preset.Name))} "
                + $"[default: {ProviderPreset.All[0].Name}, or upstream with --base-url]"
        );

    public Option<string> BaseUrl { get; } =
        Text("--base-url", "URL", "The provider's address, ending in /v1 or the like");

    public Option<string> ApiKeyEnv { get; } =
        Text("--api-key-env", "NAME", "The environment variable that holds the provider's key");

    public Option<bool> Mint { get; } = new("--mint") { Description = "Hand out the provider's own sub-keys" };

    public Option<string[]> Models { get; } =
        new("--model")
        {
            HelpName = "ID[=IN/OUT]",
            Description =
                "A model, with its dollars per million input and output tokens; "
                + "without them, they are looked up in the provider's list, or else in the price catalog. Repeat for more",
        };

    public Option<string> Budget { get; } = Text("--budget", "USD", "For each key [default: 2]");

    public Option<string> Overdraft { get; } =
        Text(
            "--overdraft",
            "USD",
            "How far a key's last calls may go past its budget; 1 suits coding agents [default: 0]"
        );

    public Option<bool?> AllowEstimates { get; } =
        new("--allow-estimates")
        {
            Description =
                "Attendees will send PDFs or search the web. A key can then pass its budget by one call; the cap holds",
        };

    public Option<string> MaxKeys { get; } = Text("--max-keys", "COUNT", "How many keys can be claimed [default: 50]");

    public Option<string> Cap { get; } =
        Text("--cap", "USD", "For the whole workshop [default: all the budgets, and a fifth more for top-ups]");

    public Option<string> StartsAt { get; } = Text("--starts-at", "TIME", "As in 2027-04-14T11:45+02:00");

    public Option<string> EndsAt { get; } =
        Text("--ends-at", "TIME", "Keys expire 30 minutes later [default: they do not expire]");

    public Option<string> TimeZone { get; } =
        Text("--time-zone", "ZONE", "For refills, reports and times without an offset, as in Europe/Berlin");

    public Option<string[]> Domains { get; } =
        new("--email-domain") { HelpName = "DOMAIN", Description = "Only addresses here may claim. Repeat for more" };

    public Option<bool> Force { get; } = new("--force") { Description = "Replace the file if it exists" };

    public Command AddTo(Command command)
    {
        command.Add(Path);
        Array.ForEach<Option>(
            [
                Name,
                Slug,
                Provider,
                BaseUrl,
                ApiKeyEnv,
                Mint,
                Models,
                Budget,
                Overdraft,
                AllowEstimates,
                MaxKeys,
                Cap,
                StartsAt,
                EndsAt,
                TimeZone,
                Domains,
                Force,
            ],
            command.Add
        );
        return command;
    }

    private static Option<string> Text(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };
}
