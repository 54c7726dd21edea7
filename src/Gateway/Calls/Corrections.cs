using System.Collections.Immutable;

namespace Minter.Gateway.Calls;

/// <summary>What a provider's replies have shown about the way to send requests of one format to one model.</summary>
internal sealed record Corrections
{
    /// <summary>An account's limits get raised, and a refusal can have been a mishap, so lower answers are not kept up for long.</summary>
    private static readonly TimeSpan LifeOfLimits = TimeSpan.FromMinutes(10);

    public static Corrections None { get; } = new();

    /// <summary>The field that it takes the output limit in. Null for the file's.</summary>
    public string? LimitField { get; init; }

    /// <summary>Harmless fields that it refuses by their names.</summary>
    public ImmutableHashSet<string> RefusedFields { get; init; } = [];

    /// <summary>Whether it has counted a prompt longer than the file's <c>context_tokens</c>, which then bounds nothing.</summary>
    public bool HasLargerContext { get; init; }

    /// <summary>The most tokens that the account may ask for in one request, its output limit included.</summary>
    public long? AccountTokens { get; init; }

    /// <summary>An output limit that the model takes, where it refuses the default one.</summary>
    public long? OutputTokens { get; init; }

    /// <summary>When the last two were learnt.</summary>
    public DateTimeOffset LimitsAt { get; init; }

    /// <summary>Both together. Where they differ, these count.</summary>
    public Corrections Over(Corrections earlier) =>
        ReferenceEquals(this, None)
            ? earlier
            : new()
            {
                LimitField = LimitField ?? earlier.LimitField,
                RefusedFields = RefusedFields.Union(earlier.RefusedFields),
                HasLargerContext = HasLargerContext || earlier.HasLargerContext,
                AccountTokens = AccountTokens ?? earlier.AccountTokens,
                OutputTokens = OutputTokens ?? earlier.OutputTokens,
                LimitsAt = (AccountTokens ?? OutputTokens) is null ? earlier.LimitsAt : LimitsAt,
            };

    public Corrections At(DateTimeOffset now) =>
        (AccountTokens ?? OutputTokens) is not null && (now - LimitsAt).Duration() > LifeOfLimits
            ? this with
            {
                AccountTokens = null,
                OutputTokens = null,
            }
            : this;

    /// <summary>
    /// The highest output limit for Minter to choose. It takes half of what the prompt leaves the account, so that one call does not use
    /// up the whole minute. The prompt's size is a guess, which must not leave the answer nothing.
    /// </summary>
    public long CeilingFor(long promptTokens) =>
        Math.Min(
            OutputTokens ?? long.MaxValue,
            AccountTokens is { } most ? Math.Max((most - promptTokens) / 2, (most + 7) / 8) : long.MaxValue
        );
}
