using System.CommandLine;
using System.Globalization;
using Minter.Commands;
using Minter.Ledger.Providers;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.WorkshopFiles.Values;
using Minter.Providers;

namespace Minter.Init;

internal static class InitCommand
{
    public static Command Create(Terminal terminal)
    {
        var options = new InitOptions();
        var command = options.AddTo(
            new("init", "Write a commented workshop file. At a terminal it asks for what the flags leave open.")
        );
        command.SetAction((parsed, _) => RunAsync(options, new Interview(parsed, terminal), terminal));
        return command;
    }

    private static async Task<int> RunAsync(InitOptions options, Interview interview, Terminal terminal)
    {
        var name = interview.Get<string>(options.Name, "Name of the workshop", "My workshop", text => text);
        var slug = interview.Get(options.Slug, "Name in links", Words.Slugify(name), Words.Slug);
        var path = ChoosePath(interview.Flags.GetValue(options.Path), slug);
        if (File.Exists(path) && !interview.Flags.GetValue(options.Force))
        {
            throw new CommandException(
                $"{path} exists already. Choose another --slug or path, or add --force to replace it."
            );
        }

        var upstream = AskUpstream(options, interview, terminal);
        var budget = interview.Get(options.Budget, "Dollars for each key", "2", Numbers.Dollars);
        var maxKeys = interview.Get(options.MaxKeys, "How many keys", "50", text => Numbers.Count(text, 1, 1_000_000));
        var withRoom = Nanos
            .ToDollars((long)Int128.Min((Int128)budget * maxKeys * 6 / 5, Nanos.Max))
            .ToString(CultureInfo.InvariantCulture);
        var cap = interview.Get(
            options.Cap,
            "Dollars for the whole workshop, with room for top-ups",
            withRoom,
            Numbers.Dollars
        );
        var (startsAt, endsAt, zone) = AskTimes(options, interview, terminal.Time);
        string[] domains =
        [
            .. (interview.Flags.GetValue(options.Domains) ?? []).Select(domain =>
                Interview.Accept(options.Domains, Words.EmailDomain(domain))
            ),
        ];
        var catalog = new PriceCatalog(terminal);
        var models = await new ModelChooser(upstream, catalog, interview, terminal).ChooseAsync(options.Models);
        var mints = interview.Flags.GetValue(options.Mint);
        var overdraft = interview.Get(
            options.Overdraft,
            mints
                ? null
                : "Dollars that a key's last calls may go past its budget, within the cap (1 lets a coding agent spend all of it)",
            "0",
            Numbers.Dollars
        );
        var allowsEstimates = AskEstimates(options, interview, mints);
        if (allowsEstimates)
        {
            models = await new LessonFigures(upstream, catalog, terminal).CompleteAsync(models);
        }

        var text = FileTemplate.Write(
            new()
            {
                Slug = slug,
                Name = name,
                Upstream = upstream,
                BudgetNanos = budget,
                MaxKeys = (int)maxKeys,
                CapNanos = cap,
                ResetZone = zone,
                StartsAt = startsAt,
                EndsAt = endsAt,
                AllowedEmailDomains = domains,
                Models = [.. models.Select(model => model.Offer)],
                OverdraftNanos = overdraft,
                AllowsEstimates = allowsEstimates,
            },
            models
        );
        if (WorkshopReader.Parse(text, path).Problems is [var problem, ..])
        {
            throw new CommandException($"No file was written. {problem.Field}: {problem.Message}");
        }

        await FileTemplate.SaveAsync(path, text);
        if (StockAddress.Advice(upstream) is { } advice)
        {
            await terminal.Error.WriteLineAsync(
                $"{upstream.Profile.Title} is expected at {upstream.BaseUrl}. {advice}"
            );
        }

        await terminal.Out.WriteLineAsync(
            $"""
            Wrote {path}. Read it through, {(
                upstream.KeyIsOptional ? "" : $"put the provider's key in {upstream.ApiKeyEnv} (a line in .env will do), "
            )}then run:
              minter check {Quoted(path)} --live
              minter serve --workshops {Quoted(Path.GetDirectoryName(path) is { Length: > 0 } folder ? folder : ".")}
            """
        );
        return 0;
    }

    private static bool AskEstimates(InitOptions options, Interview interview, bool mints)
    {
        if (mints && interview.Flags.GetValue(options.AllowEstimates) == true)
        {
            throw new CommandException(
                $"{options.AllowEstimates.Name} does nothing with {options.Mint.Name}, where calls go straight to the provider."
            );
        }

        return !mints
            && interview.Agrees(
                options.AllowEstimates,
                "Will attendees send PDFs or search the web? Also say yes for long recordings. "
                    + "A key can then pass its budget by one call, within the cap (yes or no)"
            );
    }

    private static string Quoted(string path) => path.Contains(' ') ? $"\"{path}\"" : path;

    private static string ChoosePath(string? given, string slug) =>
        Path.GetExtension(given)?.ToLowerInvariant() is ".yaml" or ".yml"
            ? given!
            : Path.Combine(given ?? Folders.Workshops, $"{slug}.yaml");

    private static Upstream AskUpstream(InitOptions options, Interview interview, Terminal terminal)
    {
        string[] names = [.. ProviderPreset.All.Select(preset => preset.Name)];
        var usual = interview.Flags.GetValue(options.BaseUrl) is null ? ProviderPreset.All[0] : ProviderPreset.Generic;
        var name = interview.Get(options.Provider, $"Provider ({string.Join(", ", names)})", usual.Name, text =>
            Words.OneOf(text, names)
        );
        var preset = ProviderPreset.All.Single(known => known.Name == name);
        var isGeneric = preset == ProviderPreset.Generic;
        var mints = interview.Flags.GetValue(options.Mint);
        var profile = KnownProviders.Of(preset);
        var baseUrl = AskAddress(options.BaseUrl, preset, profile, interview, terminal);
        var variable = interview.Get(
            options.ApiKeyEnv,
            isGeneric ? "The variable that holds its key (empty for none)" : null,
            "",
            text => text.Length == 0 ? "" : Words.VariableName(text)
        );
        Upstream upstream = new()
        {
            Preset = preset,
            Mode = mints ? WorkshopMode.Mint : WorkshopMode.Gateway,
            BaseUrl = baseUrl,
            ApiKeyEnv = variable.Length > 0 ? variable : (mints ? preset.ManagementKeyEnv : null) ?? preset.ApiKeyEnv,
            KeyIsOptional = (isGeneric || profile.IsLocal) && variable.Length == 0,
            OutputLimitField = preset.OutputLimitField,
        };
        return StockAddress.WithPath(upstream);
    }

    private static string AskAddress(
        Option<string> flag,
        ProviderPreset preset,
        ProviderProfile profile,
        Interview interview,
        Terminal terminal
    )
    {
        if (profile.AddressEnv is not { } variable)
        {
            var question = preset.BaseUrl is null || profile.IsLocal ? "Its address, ending in /v1" : null;
            return interview.Get(flag, question, preset.BaseUrl, Words.BaseUrl);
        }

        var usual = terminal.Variable(variable) ?? profile.ExampleUrl;
        if (interview.Flags.GetValue(flag) is null && Words.BaseUrl(usual!).Error is { } error)
        {
            throw new CommandException($"{variable}: {error}");
        }

        // Parsing would put the example's placeholder in lower case.
        return interview.Get(flag, "Your account's address", usual, text =>
            text == profile.ExampleUrl ? text : Words.BaseUrl(text)
        );
    }

    private static (DateTimeOffset? StartsAt, DateTimeOffset? EndsAt, DayZone? Zone) AskTimes(
        InitOptions options,
        Interview interview,
        TimeProvider time
    )
    {
        // The machine's zone is offered to a person, and never assumed.
        var local = Times.Zone(time.LocalTimeZone.Id).Error is null ? time.LocalTimeZone.Id : "UTC";
        var zone = new Lazy<TimeZoneInfo>(() =>
            interview.Get(options.TimeZone, "Time zone", interview.CanAsk ? local : null, Times.Zone)
        );
        var startsAt = interview.Get(
            options.StartsAt,
            "Starts at, as in 2027-04-14 11:45 (empty for no date)",
            "",
            Moment
        );
        var endsAt = interview.Get(options.EndsAt, "Ends at (empty for keys that do not expire)", "", text =>
            Moment(text) is var end && end.Value <= startsAt ? new Invalid("The end must be after the start.") : end
        );
        var isZoneKnown = zone.IsValueCreated || interview.Flags.GetValue(options.TimeZone) is not null;
        return (startsAt, endsAt, isZoneKnown ? DayZone.Find(zone.Value.Id) : null);

        Parsed<DateTimeOffset?> Moment(string text)
        {
            var needsZone =
                Times.Moment(text, null).Error is not null && Times.Moment(text, TimeZoneInfo.Utc).Error is null;
            var (moment, error) = Times.Moment(text, needsZone ? zone.Value : null);
            return text.Length == 0 ? new(null, null)
                : error is null ? new(moment, null)
                : new(null, error);
        }
    }
}
