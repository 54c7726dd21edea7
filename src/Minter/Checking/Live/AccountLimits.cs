using System.Globalization;
using System.Net.Http.Headers;
using Minter.Ledger.Providers;

namespace Minter.Checking.Live;

/// <summary>What a reply's headers say that the whole account may send to its model in a minute.</summary>
internal sealed record AccountLimits(long? Requests, long? Tokens)
{
    /// <summary>A short prompt and its answer. One turn of a coding agent is ten times that.</summary>
    private const long SmallCallTokens = 2000;

    public static AccountLimits In(HttpResponseHeaders headers, Upstream upstream) =>
        new(
            upstream.Profile.LimitsRequestsByDay
                ? null
                : First(headers, "x-ratelimit-limit-requests", profile => profile.RequestLimitHeaders),
            First(headers, "x-ratelimit-limit-tokens", profile => profile.TokenLimitHeaders)
        );

    public void CompareWithRoom(Workshop workshop, ModelOffer model, ModelReport report)
    {
        var room = workshop.RoomSize;
        var invariant = CultureInfo.InvariantCulture;
        void Compare(long? allowed, string unit, long eachNeeds, string share)
        {
            var said = string.Create(invariant, $"{allowed:N0} {unit} a minute");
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

        Compare(Requests, "requests", 1, "less than one");
        Compare(
            Tokens,
            "tokens",
            SmallCallTokens,
            string.Create(invariant, $"only {Tokens / Math.Max(1, room ?? 1):N0}")
        );
    }

    // Azure sends 0 or -1 where it does not know.
    private static long? First(
        HttpResponseHeaders headers,
        string usual,
        Func<ProviderProfile, IEnumerable<string>> others
    ) =>
        KnownProviders
            .All.SelectMany(others)
            .Prepend(usual)
            .Select(name =>
                headers.NonValidated.TryGetValues(name, out var values)
                && long.TryParse(values.ToString(), CultureInfo.InvariantCulture, out var limit)
                && limit > 0
                    ? limit
                    : (long?)null
            )
            .FirstOrDefault(limit => limit is not null);
}
