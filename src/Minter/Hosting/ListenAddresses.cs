using System.CommandLine;
using System.Net;

namespace Minter.Hosting;

internal static class ListenAddresses
{
    public static Option<string> Option()
    {
        var option = new Option<string>("--urls")
        {
            Description = "Where to listen; http://0.0.0.0:8080 lets other machines in. Separate several with ;",
            HelpName = "URL",
            DefaultValueFactory = _ => "http://localhost:8080",
        };
        option.Validators.Add(result =>
        {
            foreach (
                var fault in result
                    .Tokens.SelectMany(token => token.Value.Split(';'))
                    .Select(FindFault)
                    .OfType<string>()
            )
            {
                result.AddError($"--urls: {fault}");
            }
        });
        return option;
    }

    private static string? FindFault(string address)
    {
        var named = address
            .Replace("://*", "://0.0.0.0", StringComparison.Ordinal)
            .Replace("://+", "://0.0.0.0", StringComparison.Ordinal);
        return Uri.TryCreate(named, UriKind.Absolute, out var url)
            ? url switch
            {
                { Scheme: "https" } =>
                    "Minter speaks plain HTTP. Put a TLS proxy before it, and set MINTER_PUBLIC_URL to the https address.",
                not { Scheme: "http", PathAndQuery: "/", UserInfo: "", Fragment: "" } => Malformed(address),
                { Host: "localhost", Port: 0 } => "For any free port, write http://127.0.0.1:0.",

                // Kestrel takes any other name, a misspelt one too, to mean every interface.
                _ when url.Host != "localhost" && !IPAddress.TryParse(url.Host, out _) =>
                    $"{url.Host} is a name. Listen on an IP address, such as http://0.0.0.0:{url.Port}, "
                        + "and put the name in MINTER_PUBLIC_URL.",
                _ => null,
            }
            : Malformed(address);
    }

    private static string Malformed(string address) =>
        $"\"{address}\" is not an address such as http://localhost:8080.";
}
