using Minter.Ledger.Providers;

namespace Minter.Ledger.Workshops;

/// <summary>A model that a workshop allows, with its prices and bounds.</summary>
public sealed record ModelOffer
{
    public const long DefaultInputOverheadTokens = 1024;

    /// <summary>An output limit is never lowered below this to fit a balance.</summary>
    internal const int ShortestAnswerTokens = 16;

    /// <summary>No whitespace or control characters.</summary>
    public required string Id
    {
        get;
        init
        {
            field = value;
            Traits = KnownProviders.TraitsOf(value);
        }
    }

    /// <summary>What its id says of it, at any provider.</summary>
    public ModelTraits Traits { get; private init; }

    /// <summary>Other names that reach this model. One that ends in <c>*</c> stands for all that start so.</summary>
    public IReadOnlyList<string> Aliases { get; init; } = [];

    /// <summary>Null for the workshop's.</summary>
    public Upstream? Upstream { get; init; }

    public string? Label { get; init; }

    public string? Note { get; init; }

    /// <summary>Null only for a model that is priced only by the image, the request, the minute or the character.</summary>
    public required TokenPrices? Prices { get; init; }

    /// <summary>Whether the file leaves the cache-read price out, so that it is the input price.</summary>
    public bool CacheReadIsAssumed { get; init; }

    public LongContext? LongContext { get; init; }

    /// <summary>Per million tokens of the images that a chat model draws.</summary>
    public long? ImageOutputPrice { get; init; }

    public long PerRequestNanos { get; init; }

    public long? PerImageNanos { get; init; }

    /// <summary>For each web search that the provider runs. Null where no request may ask for one.</summary>
    public long? PerSearchNanos { get; init; }

    /// <summary>In one request.</summary>
    public long MaxSearches { get; init; } = 3;

    /// <summary>For each minute of audio that it transcribes.</summary>
    public long? PerMinuteNanos { get; init; }

    /// <summary>For each million characters that it speaks.</summary>
    public long? PerMillionCharactersNanos { get; init; }

    public long? ContextTokens { get; init; }

    public long DefaultOutputTokens { get; init; } = 8192;

    public long? MaxOutputTokens { get; init; }

    /// <summary>Held for an image whose size cannot be told. Once it is set, it is held for every image.</summary>
    public long ImageTokens
    {
        get => StatedImageTokens ?? 50_000;
        init => StatedImageTokens = value;
    }

    public long? StatedImageTokens { get; private init; }

    public long InputOverheadTokens { get; init; } = DefaultInputOverheadTokens;

    /// <summary>Whether the file allows for images in the model's answers to chat.</summary>
    public bool DrawsInChat => Prices is not null && (PerImageNanos ?? ImageOutputPrice) is not null;

    /// <summary>The prices of a whole request whose prompt has this many tokens.</summary>
    public TokenPrices? PricesFor(long promptTokens) =>
        promptTokens > LongContext?.AboveTokens ? LongContext.Prices : Prices;

    /// <summary>The exact charge of one request.</summary>
    /// <param name="promptTokens">Where a provider counts the same tokens as both read and written, the prompt's true length.</param>
    public long CostNanos(TokenCounts tokens, int images = 0, long? promptTokens = null) =>
        (long)
            Int128.Min(
                Nanos.Max,
                (PricesFor(promptTokens ?? tokens.Prompt)?.CostNanos(tokens) ?? 0)
                    + PerRequestNanos
                    + ((Int128)images * (PerImageNanos ?? 0))
            );
}

/// <summary>Prices that replace a model's own when the prompt is longer than <paramref name="AboveTokens"/>.</summary>
public sealed record LongContext(long AboveTokens, TokenPrices Prices);
