using System.Text;
using System.Text.RegularExpressions;
using AnyAscii;

namespace Minter.Ledger.WorkshopFiles.Values;

/// <summary>The fields whose value is a name or one of a few words.</summary>
public static partial class Words
{
    public static Parsed<bool> Flag(string text) =>
        text.ToLowerInvariant() switch
        {
            "true" or "yes" or "on" or "y" or "1" => true,
            "false" or "no" or "off" or "n" or "0" => false,
            _ => new Invalid($"{Quote.Of(text)} is neither yes nor no. Write true or false."),
        };

    public static Parsed<string> OneOf(string text, IReadOnlyList<string> choices) =>
        choices.FirstOrDefault(choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase)) is { } chosen
            ? chosen
            : new Invalid(
                $"{Quote.Of(text)} is not a choice here. Write one of {string.Join(", ", choices)}.{Spelling.DidYouMean(text, choices)}"
            );

    public static Parsed<ResetPeriod> Period(string text) =>
        OneOf(text, ResetPeriods.Names) switch
        {
            { Error: { } error } => new Invalid(error),
            { Value: var name } => ResetPeriods.Parse(name)!.Value,
        };

    public static Parsed<string> Slug(string text) =>
        SlugShape().IsMatch(text)
            ? text
            : new Invalid(
                $"{Quote.Of(text)} cannot stand in a link. Write up to 64 lower-case letters, digits, "
                    + $"hyphens, underscores and dots, as in {Slugify(text)}."
            );

    /// <summary>A slug made of the words of <paramref name="text"/>.</summary>
    public static string Slugify(string text)
    {
        var unaccented = string.Concat(
            text.EnumerateRunes()
                .Select(rune =>
                    Rune.IsLetterOrDigit(rune) || rune.Value is >= 0x300 and <= 0x36F
                        ? rune.ToString().Transliterate()
                        : " "
                )
        );
        var joined = string.Join('-', AsciiWord().Matches(unaccented.ToLowerInvariant()));
        return joined.Length == 0 ? "workshop" : joined[..Math.Min(joined.Length, 64)].TrimEnd('-');
    }

    public static Parsed<string> Color(string text) =>
        text.TrimStart('#').ToLowerInvariant() is { Length: 3 or 6 } digits && digits.All(char.IsAsciiHexDigit)
            ? $"#{(digits.Length == 6 ? digits : string.Concat(digits.Select(digit => $"{digit}{digit}")))}"
            : new Invalid($"{Quote.Of(text)} is not a colour. Write its hex digits in quotes, as in \"#0a5cff\".");

    public static Parsed<string> ModelId(string text) =>
        text.Length <= 200
        && !text.Any(letter => letter is ' ' or '“' or '”' or '‘' or '’' || Quote.IsInvisible(letter))
            ? text
            : new Invalid(
                $"{Quote.Of(text)} is not a model id: one has at most 200 characters, and no spaces, "
                    + "curly quotes or invisible characters. "
                    + "Copy it from the provider's list; `label` takes a name for people."
            );

    public static Parsed<string> EmailDomain(string text) =>
        text.TrimStart('@').ToLowerInvariant() is var domain && DomainShape().IsMatch(domain)
            ? domain
            : new Invalid(
                $"{Quote.Of(text)} is not a domain. Write what follows the @, as in example.org, and list each subdomain."
            );

    public static Parsed<string> Alias(string text) =>
        text.IndexOf('*', StringComparison.Ordinal) is var star && star >= 0 && star < text.Length - 1
            ? new Invalid(
                $"{Quote.Of(text)} has a * before its end. Write a whole id, or its start and then *, as in claude-*."
            )
            : ModelId(text);

    public static Parsed<string> HeaderName(string text) =>
        !HeaderShape().IsMatch(text)
            ? new Invalid("This is not the name of a header. Write one such as X-Team, and then its variable.")
        : OwnHeader().IsMatch(text) ? new Invalid($"Minter sets {text} itself. Remove this line.")
        : text;

    public static Parsed<string> RequestField(string text) =>
        RequestFieldShape().IsMatch(text)
            ? text
            : new Invalid(
                $"{Quote.Of(text)} is not the name of a request field. Write one such as top_k or messages[].images."
            );

    /// <summary>The text is never repeated, since a key may have been pasted in its place.</summary>
    public static Parsed<string> VariableName(string text) =>
        VariableShape().IsMatch(text) && !KeyShape().IsMatch(text)
            ? text
            : new Invalid(
                "This is not the name of an environment variable. "
                    + "Write a name such as MY_PROVIDER_KEY, with no $; the key itself never stands in the file."
            );

    /// <summary>The text is never repeated, since it may hold a password.</summary>
    public static Parsed<string> BaseUrl(string text)
    {
        if (
            text.Length > 2000
            || text.Contains(' ')
            || !Uri.TryCreate(text, UriKind.Absolute, out var url)
            || url.Scheme is not ("http" or "https")
        )
        {
            return new Invalid("This is not a web address. Write one such as https://api.example.org/v1.");
        }

        if (url.UserInfo.Length + url.Fragment.Length > 0)
        {
            return new Invalid(
                "The address has a password or a # in it. Name the key's variable in api_key_env, or a header's in headers_env."
            );
        }

        var address = url.GetLeftPart(UriPartial.Path).TrimEnd('/');
        return EndpointSuffix().Match(address) is { Success: true } endpoint
            ? new Invalid($"This is the address of one endpoint. Take {endpoint.Value} off its end.")
            : address + url.Query.TrimEnd('?');
    }

    [GeneratedRegex(@"^[a-z0-9](?:[a-z0-9._-]{0,62}[a-z0-9])?\z")]
    private static partial Regex SlugShape();

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9_.-]{0,99}\z")]
    private static partial Regex HeaderShape();

    [GeneratedRegex(
        @"^(?:host|connection|upgrade|te|expect|expires|allow|last-modified|(?:transfer|accept)-encoding|content-.*)\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex OwnHeader();

    [GeneratedRegex("[a-z0-9]+")]
    private static partial Regex AsciiWord();

    [GeneratedRegex(@"^(?=.{1,253}\z)[\p{L}\p{M}\p{N}-]+(?:\.[\p{L}\p{M}\p{N}-]+)*\z")]
    private static partial Regex DomainShape();

    [GeneratedRegex(@"^(?=.{1,100}\z)(?:[A-Za-z0-9_-]+(?:\[\])?\.)*[A-Za-z0-9_-]+\z")]
    private static partial Regex RequestFieldShape();

    [GeneratedRegex(@"^[A-Za-z_][A-Za-z0-9_]{0,199}\z")]
    private static partial Regex VariableShape();

    [GeneratedRegex("(?=.*[a-z])[A-Za-z0-9]{30}")]
    private static partial Regex KeyShape();

    [GeneratedRegex(@"/(?:chat/completions|completions|responses|messages|embeddings)\z")]
    private static partial Regex EndpointSuffix();
}
