using System.Net;
using Minter.Ledger.Networking;

namespace Minter.Commands;

/// <summary>Reads <c>MINTER_PROXY</c> and <c>MINTER_CA_FILE</c>, which every command that calls out follows.</summary>
internal static class NetworkSettings
{
    private static readonly string[] UsualProxyNames = ["HTTPS_PROXY", "https_proxy", "ALL_PROXY", "all_proxy"];

    public static Outbound ReadOutbound(this Terminal terminal)
    {
        var authorities = terminal.Variable("MINTER_CA_FILE") is not { } path
            ? Authorities.OfSystem
            : Authorities.Load(path)
                ?? throw new CommandException(
                    $"MINTER_CA_FILE names {path}, which is no readable certificate in PEM or DER."
                );
        var asked = terminal.Variable("MINTER_PROXY");
        return new(ProxyOf(asked), authorities)
        {
            Warning =
                asked is null
                && UsualProxyNames.FirstOrDefault(name => terminal.Variable(name) is not null) is { } unused
                    ? $"{unused} is set, but calls to models do not use it. "
                        + "Set MINTER_PROXY=system to use it, or MINTER_PROXY=none to stay direct."
                    : null,
        };
    }

    /// <summary>For one that is given as it is, a server on this machine is no exception.</summary>
    private static IWebProxy? ProxyOf(string? setting)
    {
        switch (setting?.ToLowerInvariant())
        {
            case null:
                return null;
            case "none":
                return new WebProxy();
            case "system":
                return HttpClient.DefaultProxy;
        }

        if (
            !Uri.TryCreate(
                setting.Contains("://", StringComparison.Ordinal) ? setting : $"http://{setting}",
                UriKind.Absolute,
                out var url
            )
            || url.Scheme is not ("http" or "https" or "socks4" or "socks4a" or "socks5" or "socks5h")
            || url.PathAndQuery != "/"
        )
        {
            throw new CommandException(
                "MINTER_PROXY is not an address such as http://user:password@proxy.example.org:3128, nor system or none."
            );
        }

        var login = Array.ConvertAll(url.UserInfo.Split(':', 2), Uri.UnescapeDataString);
        return new WebProxy(new Uri($"{url.Scheme.TrimEnd('h')}://{url.Authority}"))
        {
            Credentials = url.UserInfo is "" ? null : new NetworkCredential(login[0], login.ElementAtOrDefault(1)),
        };
    }
}
