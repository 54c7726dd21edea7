using System.Globalization;
using System.Net.Http.Headers;
using Minter.Ledger.Providers;

namespace Minter.Checking.Live;

/// <summary>Holds what the account may send to a model in a minute against the room.</summary>
internal sealed record AccountLimits(RateLimits Limits)
{
    /// <summary>A short prompt and its answer. One turn of a coding agent is ten times that.</summary>
    private const long SmallCallTokens = 2000;

    private const long ShortPromptTokens = 500;
    private const long ShortestUsefulLimit = 256;

    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    public static AccountLimits In(HttpResponseHeaders headers, Upstream upstream) =>
        new(
            RateLimits.In(
                name => headers.NonValidated.TryGetValues(name, out var values) ? values.ToString() : null,
                upstream.Profile
            )
        );

    public void CompareWithRoom(Workshop workshop, ModelOffer model, ModelReport report)
    {
        var room = workshop.RoomSize;
        void Compare(long? allowed, string unit, long eachNeeds, string share)
        {
            var said = string.Create(Invariant, $"{allowed:N0} {unit} a minute");
            report.Notes.AddRange(allowed is null ? [] : [$"the account may send {said}"]);
            if (allowed < room * eachNeeds)
            {
                report.Warn(
                    "id",
                    $"The provider allows the whole account {said} to {model.Id}, which is {share} for each of {room} keys. "
                        + "When all call at once, some will wait and then be refused. Ask for a higher limit, or choose another model."
                );
            }
        }

        Compare(Limits.Requests, "requests", 1, "less than one");
        Compare(
            Limits.Tokens,
            "tokens",
            SmallCallTokens,
            string.Create(Invariant, $"only {Limits.Tokens / Math.Max(1, room ?? 1):N0}")
        );
        if (
            Limits is { CountsOutputLimit: true, Tokens: { } tokens }
            && model.Prices is not { Input: > 0, Output: 0 }
            && room > 0
        )
        {
            CompareWithOutputLimit(tokens, room.Value, model, report);
        }
    }

    private static void CompareWithOutputLimit(long tokens, long room, ModelOffer model, ModelReport report)
    {
        var served = tokens / model.DefaultOutputTokens;
        var fitting = Math.Max(ShortestUsefulLimit, ((tokens / room) - ShortPromptTokens) / 100 * 100);
        if (served < room && fitting < model.DefaultOutputTokens)
        {
            report.Warn(
                "default_output_tokens",
                string.Create(
                    Invariant,
                    $"A call with no limit of its own gets one of {model.DefaultOutputTokens:N0} tokens. Most providers count all of "
                        + $"that against the account's {tokens:N0} a minute, however short the answer, so only {Math.Max(1, served):N0} "
                        + $"of {room:N0} keys could call in one minute. Write `default_output_tokens: {fitting}`, "
                        + $"or ask for a higher limit."
                )
            );
        }
    }
}
