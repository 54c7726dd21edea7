using System.Globalization;
using System.Text.RegularExpressions;
using Minter.Commands;
using Minter.Gateway;
using Minter.Ledger;
using Minter.Ledger.Networking;

namespace Minter.Hosting;

/// <summary>Reads the <c>MINTER_*</c> variables. A wrong one stops the command, and is never replaced by its default.</summary>
internal sealed partial class EnvironmentSettings
{
    private const int SecondsInADay = 24 * 60 * 60;

    private readonly Terminal _terminal;
    private readonly TimeSpan _shutdownTimeout;

    public EnvironmentSettings(Terminal terminal, string dataDirectory)
    {
        _terminal = terminal;
        var redis = terminal.Variable("MINTER_REDIS");
        var postgres = terminal.Variable("MINTER_POSTGRES");
        if ((redis is null) != (postgres is null))
        {
            throw new CommandException(
                $"{(redis is null ? "MINTER_REDIS" : "MINTER_POSTGRES")} is not set. Set both MINTER_REDIS "
                    + "and MINTER_POSTGRES for the shared store, or neither for the embedded one."
            );
        }

        Outbound = terminal.ReadOutbound();
        var ledger = new LedgerOptions
        {
            Authorities = Outbound.Authorities,
            DataDirectory = string.IsNullOrWhiteSpace(dataDirectory)
                ? throw new CommandException("--data is empty. Name a folder.")
                : Path.GetFullPath(dataDirectory),
            Redis = redis,
            Postgres = postgres,
        };
        Ledger = ledger with
        {
            Lease = Seconds("MINTER_LEASE_SECONDS") ?? ledger.Lease,
            MaxBacklog = Count("MINTER_MAX_BACKLOG", 1, int.MaxValue) ?? ledger.MaxBacklog,
            UsageDays = Count("MINTER_USAGE_DAYS", 2, 36_500),
        };

        var gateway = new GatewayOptions();
        Gateway = gateway with
        {
            UpstreamIdleTimeout = Seconds("MINTER_UPSTREAM_TIMEOUT_SECONDS") ?? gateway.UpstreamIdleTimeout,
            RequestTimeout = Seconds("MINTER_REQUEST_TIMEOUT_SECONDS") ?? gateway.RequestTimeout,
            CallerStallTimeout = Seconds("MINTER_CALLER_STALL_SECONDS") ?? gateway.CallerStallTimeout,
        };
        _shutdownTimeout = Seconds("MINTER_SHUTDOWN_SECONDS", min: 0) ?? MinterSettings.DefaultShutdownTimeout;
        PublicUrl = ReadPublicUrl();
    }

    public LedgerOptions Ledger { get; }

    public GatewayOptions Gateway { get; }

    public Outbound Outbound { get; }

    public string? PublicUrl { get; }

    /// <summary>Hosting services name the port in PORT, and reach the process from outside its machine.</summary>
    public string? Urls => Count("PORT", 1, ushort.MaxValue) is { } port ? $"http://*:{port}" : null;

    public MinterSettings ForNode(string urls, NodeSecrets secrets) =>
        new()
        {
            Urls = urls,
            Ledger = Ledger,
            Gateway = Gateway,
            Outbound = Outbound,
            Portal = new()
            {
                AdminKeyHash = secrets.AdminKeyHash,
                Secret = secrets.Secret,
                PublicUrl = PublicUrl,
                ReadVariable = _terminal.Variable,
            },
            ShutdownTimeout = _shutdownTimeout,
            ReadVariable = _terminal.Variable,
        };

    private string? ReadPublicUrl() =>
        _terminal.Variable("MINTER_PUBLIC_URL") switch
        {
            null => null,
            var text
                when Uri.TryCreate(text, UriKind.Absolute, out var url)
                    && url is { Scheme: "http" or "https", Query: "", UserInfo: "", Fragment: "" }
                    && PrefixShape().IsMatch(url.AbsolutePath) => url.GetLeftPart(UriPartial.Path).TrimEnd('/'),
            _ => throw new CommandException(
                "MINTER_PUBLIC_URL is not an address such as https://keys.example.org or https://example.org/llm. "
                    + "A path has only letters, digits and -._~, and is none of Minter's own, such as /v1 or /admin."
            ),
        };

    [GeneratedRegex(
        "^(?!/(v1|w|admin|api|api/v1|assets|link)/?$|/(w|admin)/)(/[A-Za-z0-9._~-]+)*/?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex PrefixShape();

    private TimeSpan? Seconds(string name, int min = 1) =>
        Count(name, min, SecondsInADay) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;

    private int? Count(string name, int min, int max) =>
        _terminal.Variable(name) switch
        {
            null => null,
            var text
                when int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var count)
                    && count >= min
                    && count <= max => count,
            var text => throw new CommandException(
                $"{name} is \"{text}\". Set it to a whole number from {min} to {max}."
            ),
        };
}
