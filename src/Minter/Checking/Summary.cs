using System.Globalization;
using Minter.Commands;
using Minter.Ledger.Minting;
using Minter.Providers;

namespace Minter.Checking;

/// <summary>A workshop in a few lines, for the organizer to hold against what they meant.</summary>
internal static class Summary
{
    public static void Write(TextWriter output, string fileName, Workshop workshop, Terminal terminal)
    {
        var upstream = workshop.Upstream;

        var budget = workshop.BudgetNanos is { } nanos
            ? $"{Amount(nanos, workshop.BudgetReset)} each"
            : "no limit of their own";
        output.WriteLine($"{fileName}: {workshop.Name} (/w/{workshop.Slug})");
        output.WriteLine($"  Provider  {upstream.BaseUrl} in {upstream.ModeName} mode; {KeyOf(upstream, terminal)}");
        output.WriteLine(
            $"  Claims    from {Moment(workshop.ClaimsOpenAt) ?? "now"}{Until(workshop.ClaimsCloseAt)}; {Domains(workshop)}"
        );
        output.WriteLine(
            $"  Keys      {(workshop.MaxKeys is { } most ? $"up to {most}" : "any number")}; {budget}; "
                + $"{(workshop.KeysExpireAt is null ? "no expiry" : $"working{Until(workshop.KeysExpireAt)}")}"
        );
        if (workshop is { OverdraftNanos: > 0 and var overdraft, Can.MeterCalls: true })
        {
            output.WriteLine(
                $"  Overdraft a key with any money left can end up to {Nanos.FormatExact(overdraft)} past its budget; the cap holds"
            );
        }

        if (workshop.GroupBudgetNanos is { } shared)
        {
            output.WriteLine(
                $"  Groups    {Amount(shared, workshop.BudgetReset)} each, for all of a group's keys together"
            );
        }

        if (
            workshop.Can.MeterCalls
            && (workshop.BudgetReset != ResetPeriod.Never || workshop.CapReset != ResetPeriod.Never)
        )
        {
            output.WriteLine(
                $"  Refills   by the days of {workshop.ResetZone ?? DayZone.Utc}; a week begins on Monday"
            );
        }

        foreach (var model in workshop.Models)
        {
            var aliases = model.Aliases.Count > 0 ? $"; also answers to {string.Join(", ", model.Aliases)}" : "";
            output.WriteLine(
                $"  Model     {model.Id}: {Prices(model)}{aliases}"
                    + (model.Upstream is { } own ? $"; at {own.BaseUrl}, {KeyOf(own, terminal)}" : "")
            );
        }

        foreach (
            var note in workshop
                .Upstreams()
                .SelectMany(each => new[] { StockAddress.Advice(each), each.Profile.Note })
                .OfType<string>()
                .Distinct()
        )
        {
            output.WriteLine($"  Note      {note}");
        }

        if (MintHint.For(workshop, new(terminal.Variable)) is { } hint)
        {
            output.WriteLine($"  Note      {hint}");
        }

        output.WriteLine($"  {MostCost.Describe(workshop, terminal.Time.GetUtcNow())}");
    }

    public static string Amount(long nanos, ResetPeriod period) =>
        Nanos.FormatExact(nanos)
        + period switch
        {
            ResetPeriod.EightHours => " every 8 hours",
            ResetPeriod.Daily => " a day",
            ResetPeriod.Weekly => " a week",
            ResetPeriod.Monthly => " a month",
            _ => "",
        };

    private static string KeyOf(Upstream upstream, Terminal terminal) =>
        upstream.ApiKeyEnv is Upstream.NoKey ? "no key"
        : terminal.Variable(upstream.ApiKeyEnv) is not null ? $"key in {upstream.ApiKeyEnv} (set)"
        : $"key in {upstream.ApiKeyEnv} ({(upstream.KeyIsOptional ? "optional, not set" : "not set here")})";

    private static string Prices(ModelOffer model) =>
        string.Join(
            "; ",
            new[]
            {
                model.Prices is { } prices
                    ? $"{Nanos.FormatExact(prices.Input)} in and {Nanos.FormatExact(prices.Output)} out per million tokens"
                    : null,
                model.LongContext is { } tier
                    ? $"{Nanos.FormatExact(tier.Prices.Input)} and {Nanos.FormatExact(tier.Prices.Output)} above {tier.AboveTokens} tokens"
                    : null,
                model.PerImageNanos is { } image ? $"{Nanos.FormatExact(image)} an image" : null,
                model.PerMinuteNanos is { } minute ? $"{Nanos.FormatExact(minute)} a minute of audio" : null,
                model.PerMillionCharactersNanos is { } spoken
                    ? $"{Nanos.FormatExact(spoken)} per million characters"
                    : null,
                model.PerSearchNanos is { } search
                    ? $"{Nanos.FormatExact(search)} a web search, up to {model.MaxSearches} in a request"
                    : null,
                model.PerRequestNanos > 0
                || model is { Prices: null, PerImageNanos: null, PerMinuteNanos: null, PerMillionCharactersNanos: null }
                    ? $"{Nanos.FormatExact(model.PerRequestNanos)} a request"
                    : null,
            }.OfType<string>()
        );

    private static string Domains(Workshop workshop) =>
        workshop.AllowedEmailDomains.Count == 0
            ? "any email domain"
            : $"only {string.Join(", ", workshop.AllowedEmailDomains)}";

    private static string Until(DateTimeOffset? moment) => moment is null ? "" : $" until {Moment(moment)}";

    private static string? Moment(DateTimeOffset? moment) =>
        moment?.ToString("ddd yyyy-MM-dd HH:mm zzz", CultureInfo.InvariantCulture);
}
