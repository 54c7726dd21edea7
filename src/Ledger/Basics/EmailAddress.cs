using System.Globalization;
using System.Text;

namespace Minter.Ledger.People;

/// <summary>An email as it was given, and the form in which two spellings of one mailbox are equal.</summary>
/// <param name="Domain">Lower-case ASCII.</param>
public sealed record EmailAddress(string Text, string Domain, string Normalized)
{
    public const int MaxLength = 254;

    /// <summary>Null for anything but one plain address.</summary>
    public static EmailAddress? Parse(string? given)
    {
        var text = given?.Trim() ?? "";
        if (
            text.Length > MaxLength
            || !text.EnumerateRunes().All(IsAllowed)
            || text.Split('@') is not [var mailbox, var host]
            || AsciiDomain(host) is not { } domain
        )
        {
            return null;
        }

        var isGmail = domain is "gmail.com" or "googlemail.com";
        mailbox = mailbox.Normalize().ToLowerInvariant().Split('+')[0];
        mailbox = isGmail ? mailbox.Replace(".", "", StringComparison.Ordinal) : mailbox;
        return mailbox.Length == 0 ? null : new(text, domain, $"{mailbox}@{(isGmail ? "gmail.com" : domain)}");
    }

    /// <summary>An empty list allows all. A subdomain is another domain.</summary>
    public bool IsWithin(IReadOnlyList<string> domains) =>
        domains.Count == 0 || domains.Any(allowed => AsciiDomain(allowed) == Domain);

    // Invisible characters would give one mailbox many spellings.
    private static bool IsAllowed(Rune rune) =>
        rune.IsAscii
            ? rune.Value is > ' ' and < 127 && !"\"(),:;<>[\\]".Contains((char)rune.Value, StringComparison.Ordinal)
            : Rune.IsLetterOrDigit(rune)
                || Rune.GetUnicodeCategory(rune)
                    is UnicodeCategory.NonSpacingMark
                        or UnicodeCategory.SpacingCombiningMark;

    private static string? AsciiDomain(string host)
    {
        try
        {
            var domain = new IdnMapping { UseStd3AsciiRules = true }.GetAscii(host.ToLowerInvariant());
            return domain.Contains('.', StringComparison.Ordinal) && !domain.EndsWith('.') ? domain : null;
        }
        catch (ArgumentException)
        {
            return null;
        }
    }
}
