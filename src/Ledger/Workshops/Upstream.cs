using System.Collections.ObjectModel;
using Minter.Ledger.Providers;

namespace Minter.Ledger.Workshops;

/// <summary>A workshop's provider: the preset, with what the file overrides.</summary>
public sealed record Upstream
{
    /// <summary>In the place of a variable's name, for a model's own server that gets no key.</summary>
    public const string NoKey = "";

    public static IReadOnlyList<string> AllFormats { get; } = ["chat", "responses", "messages"];

    private readonly ProviderProfile _ofPreset = Profiles.Generic;
    private readonly ProviderProfile? _ofHost;
    private readonly ProviderProfile? _ofPort;

    public required ProviderPreset Preset
    {
        get;
        init
        {
            field = value;
            _ofPreset = KnownProviders.Of(value);
        }
    }

    /// <summary>
    /// The preset's, unless the host is another known provider's: whoever answers there is who bills. A port is only a hint, so it
    /// counts where neither says anything.
    /// </summary>
    public ProviderProfile Profile => _ofHost ?? (_ofPreset == Profiles.Generic ? _ofPort : null) ?? _ofPreset;

    /// <summary>What the block's name says of its key and its headers, which hold at any address.</summary>
    public ProviderProfile ProfileOfPreset => _ofPreset;

    /// <summary>Who the address suggests. Any server may stand behind a preset's name, so only these show which fields it takes.</summary>
    internal IEnumerable<ProviderProfile> ProfilesOfAddress =>
        new[] { _ofHost, _ofPort }.OfType<ProviderProfile>().Distinct();

    public WorkshopMode Mode { get; init; }

    /// <summary>As files and the API spell it.</summary>
    public string ModeName => Mode == WorkshopMode.Mint ? "mint" : "gateway";

    /// <summary>Ends in <c>/v1</c> or the like, with no slash after it. A query set with it goes into <see cref="Query"/>.</summary>
    public required string BaseUrl
    {
        get;
        init
        {
            field = value.Split('?')[0];
            Query = value[field.Length..];
            var isUrl = Uri.TryCreate(field, UriKind.Absolute, out var url);
            _ofHost = isUrl ? KnownProviders.AtHost(url!) : null;
            _ofPort = isUrl ? KnownProviders.AtPort(url!) : null;
        }
    }

    /// <summary>Empty, or from its question mark on. It follows every address, and is not shown, since it can hold a secret.</summary>
    public string Query { get; private init; } = "";

    /// <summary>Headers for every call, and the environment variable that holds each one's value.</summary>
    public IReadOnlyDictionary<string, string> HeadersEnv { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The environment variable that holds the provider's key, or its management key in mint mode.</summary>
    public required string ApiKeyEnv { get; init; }

    /// <summary>True for a server such as Ollama: an <c>upstream</c> block, or a local server's, that names no key variable.</summary>
    public bool KeyIsOptional { get; init; }

    /// <summary>The chat field that this provider honours: <c>max_tokens</c> or <c>max_completion_tokens</c>.</summary>
    public required string OutputLimitField { get; init; }

    /// <summary>Unknown request fields that are forwarded instead of dropped.</summary>
    public IReadOnlyList<string> ExtraFields { get; init; } = [];

    /// <summary>Whether the file wants a ceiling on prices, where the provider takes one.</summary>
    public bool SendsMaxPrice { get; init; } = true;

    /// <summary>Whether streams ask for usage. Some servers refuse the field, and report usage unasked.</summary>
    public bool SendsStreamOptions { get; init; } = true;

    /// <summary>Whether a caller who leaves ends the provider's call too. Otherwise its reply is read to the end, for its usage.</summary>
    public bool StopsWhenCallerLeaves { get; init; }

    /// <summary>Which of <see cref="AllFormats"/> the file says that the provider serves.</summary>
    public IReadOnlyList<string>? StatedFormats { get; init; }

    /// <summary>The formats that the key page offers tools for. The gateway forwards the others too.</summary>
    public IReadOnlyList<string> Formats => StatedFormats ?? [.. AllFormats.Where(Serves)];

    /// <summary>Whether requests tell the provider to use no endpoint that is dearer than the file says.</summary>
    public bool HasPriceCeiling => Profile.TakesPriceCeiling && SendsMaxPrice;

    /// <summary>
    /// Whether the address is still the example for an account's own. A stranger may own it, so nothing may be sent there.
    /// </summary>
    public bool HasExampleAddress =>
        Profile.AddressEnv is not null
        && string.Equals(BaseUrl, Profile.ExampleUrl, StringComparison.OrdinalIgnoreCase);

    /// <summary>The same where two of these reach one account at one server.</summary>
    public string Account => $"{BaseUrl} {ApiKeyEnv}";

    /// <summary>Kept as a released name. Ask <see cref="Profile"/> for the fact instead.</summary>
    public bool IsAzure => Profile == Profiles.Azure;

    /// <param name="path">It may have a query of its own.</param>
    public Uri AddressOf(string path) =>
        new(
            BaseUrl
                + path
                + (path.Contains('?', StringComparison.Ordinal) && Query is not "" ? $"&{Query[1..]}" : Query)
        );

    /// <summary>Also true for an <c>upstream</c> block that points at that provider. Kept as a released name.</summary>
    public bool Is(ProviderPreset preset) => Preset == preset || (preset.BaseUrl is { } url && IsAt(new Uri(url).Host));

    /// <summary>Whether the provider's host is this domain, or under it. Kept as a released name.</summary>
    public bool IsAt(string domain) =>
        Uri.TryCreate(BaseUrl, UriKind.Absolute, out var url) && KnownProviders.IsUnder(url, domain);

    private bool Serves(string format) =>
        format == "chat"
        || Profile.Formats.Contains(format)
        || _ofPreset.Formats.Contains(format)
        || (format == "messages" && Preset.SpeaksMessages);
}

public enum WorkshopMode
{
    /// <summary>Minter issues the keys and stands on the request path.</summary>
    Gateway,

    /// <summary>Minter hands out the provider's own sub-keys.</summary>
    Mint,
}
