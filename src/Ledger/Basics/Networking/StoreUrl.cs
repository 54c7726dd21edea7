using System.Globalization;
using System.Text.RegularExpressions;

namespace Minter.Ledger.Networking;

/// <summary>A server's URL as hosting services write it: perhaps with several hosts, and with a password that nobody has escaped.</summary>
/// <param name="User">Null where there is no colon before the @, and so only <paramref name="Secret"/>.</param>
/// <param name="Options">With names in lower case. A fragment counts as one without a value.</param>
public sealed partial record StoreUrl(
    string Scheme,
    string? User,
    string? Secret,
    IReadOnlyList<(string Name, int? Port)> Hosts,
    string Path,
    IReadOnlyList<(string Name, string Value)> Options
)
{
    /// <summary>Null for what is no URL.</summary>
    /// <exception cref="FormatException">The text starts as a URL, and the rest is malformed.</exception>
    public static StoreUrl? Parse(string address)
    {
        if (Start().Match(address) is not { Success: true } start)
        {
            return null;
        }

        // The last @ before the query ends the password, unless the ? is itself in the password.
        var rest = address[start.Length..];
        var at = rest.Split('?')[0].LastIndexOf('@');
        at = Rest().IsMatch(rest[(at + 1)..]) ? at : rest.LastIndexOf('@');
        if (Rest().Match(rest[(at + 1)..]) is not { Success: true, Groups: var parts })
        {
            throw new FormatException();
        }

        var login = at < 0 ? [] : Array.ConvertAll(rest[..at].Split(':', 2), Uri.UnescapeDataString);
        var options =
            from option in parts["query"].Value.Split(['&', '#'], StringSplitOptions.RemoveEmptyEntries)
            let pair = option.Split('=', 2)
            select (
                Uri.UnescapeDataString(pair[0]).ToLowerInvariant(),
                pair is [_, var value] ? Uri.UnescapeDataString(value.Replace('+', ' ')) : ""
            );
        return new(
            start.Groups["scheme"].Value.ToLowerInvariant(),
            login is [var user, _] ? user : null,
            login.LastOrDefault(),
            [
                .. parts["host"]
                    .Captures.Zip(parts["port"].Captures, (host, port) =>
                        (Uri.UnescapeDataString(host.Value.Trim('[', ']')), PortOf(port.Value))
                    ),
            ],
            Uri.UnescapeDataString(parts["path"].Value.Trim('/')),
            [.. options]
        );
    }

    private static int? PortOf(string text) =>
        text is "" ? null : ushort.Parse(text[1..], CultureInfo.InvariantCulture);

    [GeneratedRegex("^(?:jdbc:)?(?<scheme>[A-Za-z][A-Za-z0-9+_]*)://")]
    private static partial Regex Start();

    [GeneratedRegex(
        @"^(?:(?<host>\[[0-9A-Fa-f:.]+\]|[\w.%-]+)(?<port>(?::[0-9]+)?)(?:,|(?=[/?#]|$)))*(?<path>/[^?#]*)?(?:[?#](?<query>.*))?$"
    )]
    private static partial Regex Rest();
}
