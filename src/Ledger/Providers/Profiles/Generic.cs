using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

/// <summary>One public property for each provider, in a file of its own.</summary>
internal static partial class Profiles
{
    private const RegexOptions Words = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    /// <summary>Anything OpenAI-compatible. Servers that know only one limit field know <c>max_tokens</c>.</summary>
    public static ProviderProfile Generic { get; } =
        new(new ProviderPreset("upstream", "the provider", null, "UPSTREAM_API_KEY", ProviderPreset.MaxTokens))
        {
            Rank = int.MaxValue,
            ExampleUrl = "http://localhost:11434/v1",
            Errors = new() { Kind = error => UsualKindOf(error), RefusedNames = NamesThatPydanticRefuses },
        };

    private static ErrorKind UsualKindOf(ErrorReply error) =>
        error.Status switch
        {
            401 => ErrorKind.BadKey,
            402 => ErrorKind.EmptyAccount,
            400 or 403 or 502 when error.HasCode("invalid_api_key") || error.Says(UsualBadKey()) => ErrorKind.BadKey,
            400
            or 403
            or 429
            or 502
                when error.HasCode(
                    "insufficient_quota",
                    "insufficient_credits",
                    "insufficient_balance",
                    "insufficient_funds"
                ) || error.Says(UsualEmptyAccount()) => ErrorKind.EmptyAccount,
            429 or 529 => ErrorKind.Busy,
            500
            or 502
            or 503
                when error.HasCode("overloaded_error", "rate_limit_error", "rate_limit_exceeded")
                    || error.Mentions(UsualOverload()) => ErrorKind.Busy,
            _ => ErrorKind.OfThisCall,
        };

    /// <summary>Many servers are written in Python, and give its validator's list of faults, or that list as Python prints it.</summary>
    private static IEnumerable<string> NamesThatPydanticRefuses(ErrorReply error) =>
        (
            from fault in ((string[])["detail", "details", "message.detail"]).SelectMany(error.At)
            where ErrorReply.TextsOf(ErrorReply.Members([fault], "type")).Contains("extra_forbidden")
            let place = ErrorReply.TextsOf(ErrorReply.Members([fault], "loc")).ToList()
            where place is [_] or ["body", _]
            select place[^1]
        ).Concat(error.NamesIn(PrintedPydanticFault()));

    [GeneratedRegex(
        "(incorrect|invalid) (x-)?api[ _-]key|api key (is )?(not valid|invalid)|the security token included",
        Words
    )]
    private static partial Regex UsualBadKey();

    [GeneratedRegex("insufficient[ _](quota|credits?|balance|funds)|spending limit", Words)]
    private static partial Regex UsualEmptyAccount();

    [GeneratedRegex("overloaded|rate[_ ]limit|server (is )?busy", Words)]
    private static partial Regex UsualOverload();

    [GeneratedRegex(@"\[\{'type': 'extra_forbidden', 'loc': \('body', '(?<name>\w+)'\)")]
    private static partial Regex PrintedPydanticFault();
}
