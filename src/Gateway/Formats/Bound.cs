using Minter.Gateway.Errors;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats;

/// <summary>The most input that a request can be billed for, and the output limit to ask a hold for.</summary>
/// <param name="StoredTokens">The part that the provider adds from earlier responses.</param>
/// <param name="UnmatchedTokens">The input by its bytes alone, as another model would be held for it.</param>
internal readonly record struct Bound(long InputTokens, long StoredTokens, long OutputTokens, long UnmatchedTokens)
{
    /// <summary>The input that the provider may count again, for further answers to it.</summary>
    public long RereadTokens { get; init; }

    public InputFloor Floor { get; init; }

    /// <summary>A careful estimate of <see cref="InputTokens"/>, where that is far above the likely count.</summary>
    public long? LikelyTokens { get; init; }

    /// <summary>The most web searches for each answer. The input is then that of all rounds together.</summary>
    public long Searches { get; init; }

    /// <summary>How often the model may run again after a search, each time up to the output limit.</summary>
    public long LaterRounds { get; init; }

    /// <summary>What Minter has added to its own output limit, for the reasoning that was asked for.</summary>
    public long ReasoningTokens { get; init; }

    /// <summary>What makes it dear, where that is not its text. It is told to a key that cannot pay.</summary>
    public DearPart? Cause { get; init; }
}

/// <summary>The least that a provider's count of a request's input can be.</summary>
/// <param name="ToCharge">Below this the count is not believed.</param>
/// <param name="ToRemember">Below this it may be true, but cannot be that of the whole prompt.</param>
internal readonly record struct InputFloor(long ToCharge, long ToRemember)
{
    public static InputFloor Any => new(1, 1);
}

/// <summary>What the key's earlier requests and the provider's profile say about this one's input.</summary>
/// <param name="StoredTokens">What the provider adds from earlier responses.</param>
/// <param name="SavedTokens">How far the input is known to be below the bound by bytes.</param>
internal readonly record struct KnownInput(Upstream Upstream, long StoredTokens, long SavedTokens)
{
    /// <summary>A careful estimate of <see cref="StoredTokens"/>.</summary>
    public long LikelyStoredTokens { get; init; }

    /// <summary>Whether the model has been seen to take more than the file's context.</summary>
    public bool MayPassContext { get; init; }
}

/// <summary>A prompt that can be compared with earlier ones.</summary>
/// <param name="OffersTools">Some templates leave tool results out of a prompt that offers no tool.</param>
internal readonly record struct ComparablePrompt(PromptOutline Outline, bool OffersTools, List<Picture> Pictures);

/// <summary>The most that a request can cost: a fixed part, and a part for each token of its output limit.</summary>
/// <param name="LikelyInputTokens">What counts against tokens a minute until the true count is known.</param>
internal readonly record struct Price(Int128 FixedNanos, long NanosPerOutputToken = 0, long LikelyInputTokens = 0)
{
    /// <summary>A careful estimate of the fixed part, where its bound is far above its likely cost. A key may hold this.</summary>
    public Int128? LikelyNanos { get; init; }
}
