using System.Globalization;
using Minter.Ledger;
using Minter.Ledger.Keys;

namespace Minter.Gateway.Errors;

/// <summary>Puts the ledger's verdicts into words.</summary>
internal sealed class HoldRefusals(ILedger ledger, TimeProvider time)
{
    public static Refusal UnknownKey { get; } =
        new(
            401,
            RefusalCodes.InvalidApiKey,
            "This is not a key of this workshop. Copy it again from your key page, whole and without quotes or spaces."
        );

    /// <summary>Null for a key that may still read about itself.</summary>
    public static Refusal? OfStanding(KeyStatus? status, string secretHash, DateTimeOffset now) =>
        status switch
        {
            null => UnknownKey,
            { Key.RevokedAt: not null } => Revoked(),
            _ when status.Key.SecretHash != secretHash => Replaced(),
            _ when now >= status.ExpiresAt => Expired(status),
            _ => null,
        };

    public static Refusal ModelNotAllowed(string model, IEnumerable<string> allowed) =>
        new(
            403,
            RefusalCodes.ModelNotAllowed,
            $"The model `{Refuse.Excerpt(model)}` is not available with this key. "
                + (
                    allowed.ToList() is { Count: > 0 } ids
                        ? $"Use one of these, spelled exactly so: {string.Join(", ", ids)}."
                        : "Nor is any other; ask the organizer."
                )
        )
        {
            Param = "model",
            Model = Refuse.Excerpt(model),
        };

    /// <param name="waysOut">What a key with these models can do, if it cannot pay.</param>
    public async Task<Refusal> DescribeAsync(
        HoldRequest request,
        string model,
        HoldDecision decision,
        DearPart? cause,
        Func<IReadOnlyList<string>, string> waysOut
    )
    {
        var rates = decision.Rates;
        var now = time.GetUtcNow();
        var nextMinute = TimeSpan.FromTicks(TimeSpan.TicksPerMinute - (now.UtcTicks % TimeSpan.TicksPerMinute));
        var because = cause is null ? "" : $"{cause.Reason} ";
        var unlessEstimated = request.ReliefNanos > 0 ? "" : because;
        var oneAtATime =
            request.ReliefNanos > 0 ? "Requests that are held at an estimate, as this one, run one at a time. " : "";
        Refusal Exhausted(string code, long? limitNanos, Func<string, string> describe)
        {
            var relief = decision.Verdict == Verdict.WorkshopExhausted ? 0 : request.ReliefNanos;
            var (cost, left) = Compare(request.LeastNanos - relief, decision.RemainingNanos, limitNanos);
            return new(
                402,
                code,
                $"This request {(relief > 0 ? "is estimated at" : "could cost up to")} {cost} and {describe(left)}"
            )
            {
                NeededNanos = request.LeastNanos - relief,
                LeftNanos = decision.RemainingNanos,
            };
        }

        return decision.Verdict switch
        {
            Verdict.KeyRevoked => Revoked(),
            Verdict.KeyReplaced => Replaced(),
            Verdict.KeyExpired => Expired(await ReadKeyAsync(request)),
            Verdict.KeyDisabled => new(
                403,
                RefusalCodes.KeyDisabled,
                "The organizer has disabled this key. Ask them to enable it again."
            ),
            Verdict.WorkshopPaused => new(
                403,
                RefusalCodes.WorkshopPaused,
                "The organizer has paused this workshop. Your key and balance are kept; try again once it resumes."
            ),
            Verdict.ModelNotAllowed => ModelNotAllowed(model, (await ReadKeyAsync(request))?.Models ?? []),
            Verdict.KeyExhausted when await ReadKeyAsync(request) is var key => Exhausted(
                RefusalCodes.KeyBudgetExhausted,
                key?.LimitNanos,
                left =>
                    $"your key has {left} left. {unlessEstimated}{waysOut(key?.Models ?? [])}{Refill(request.Workshop, key?.ResetsAt)}"
            ),
            Verdict.GroupExhausted when await ReadKeyAsync(request) is var key => Exhausted(
                RefusalCodes.GroupBudgetExhausted,
                key?.Group?.LimitNanos,
                left =>
                    $"your group, {key?.Group?.Name ?? decision.GroupName}, has {left} left, whatever your key shows. "
                    + $"{unlessEstimated}{waysOut(key?.Models ?? [])}{Refill(request.Workshop, key?.Group?.ResetsAt)}"
            ),
            Verdict.WorkshopExhausted when await ledger.ReadWorkshopAsync(request.Workshop) is var pool => Exhausted(
                RefusalCodes.WorkshopBudgetExhausted,
                pool.CapNanos,
                left =>
                    $"the whole workshop has {left} left, whatever your key shows. "
                    + $"{because}Ask the organizer to raise the workshop's cap.{Refill(request.Workshop, pool.ResetsAt)}"
            ),
            Verdict.RequestsPerDay when (await ledger.ReadWorkshopAsync(request.Workshop)).Refills is var refills =>
                RateLimited(
                    $"{Refuse.Count(rates.Rpd)} requests a day",
                    refills.Next(ResetPeriod.Daily, now)!.Value - now,
                    Midnight(refills, now)
                ),
            Verdict.RequestsPerMinute => RateLimited($"{Refuse.Count(rates.Rpm)} requests a minute", nextMinute),
            Verdict.TokensPerMinute => RateLimited($"{Refuse.Count(rates.Tpm)} tokens a minute", nextMinute),
            Verdict.TooManyAtOnce => new(
                429,
                RefusalCodes.RateLimitExceeded,
                $"This key has reached its limit of {Refuse.Count(rates.Concurrent)} requests at once, and none of them ended in time. "
                    + "Send fewer at once, or ask the organizer to raise the limit or `wait_seconds`."
            )
            {
                RetryAfter = TimeSpan.FromSeconds(1),
            },
            Verdict.KeyBusy => Busy(
                "Your other running requests have reserved what is left of your budget, or your share of the workshop's. "
                    + oneAtATime
                    + "Send fewer at once, or ask for fewer output tokens. For slow calls, the organizer can raise `wait_seconds`."
            ),
            Verdict.GroupBusy => Busy(
                "Your group's running requests have reserved what is left of its budget. "
                    + oneAtATime
                    + "Try again when they finish. Each reserves less if it asks for fewer output tokens."
            ),
            Verdict.WorkshopBusy => Busy(
                "Running requests have reserved what is left of the workshop's budget. "
                    + (
                        cause is null
                            ? "Try again when they finish, or ask for fewer output tokens."
                            : $"{because}Try again when they finish, or ask the organizer to raise the cap."
                    )
            ),
            _ => UnknownKey,
        };
    }

    public static Refusal OfWorkshop(Workshop? workshop) =>
        new(
            403,
            RefusalCodes.WorkshopPaused,
            workshop is null
                ? "This key's workshop is no longer offered here. Ask the organizer."
                : $"This workshop hands out {workshop.Upstream.Preset.Title}'s own keys. "
                    + $"Call {workshop.Upstream.BaseUrl} with the key from your key page."
        );

    /// <summary>What is left reads as on the key page. Where rounding would make it seem enough, both get every digit.</summary>
    private static (string Cost, string Left) Compare(long costNanos, long leftNanos, long? limitNanos)
    {
        var limit = Math.Max(limitNanos ?? 0, leftNanos);
        var decimals = Nanos.DecimalsOf(leftNanos);
        return
            Nanos.Round(costNanos, Nanos.DecimalsOf(costNanos))
            > Int128.Max(leftNanos, Nanos.Round(leftNanos, decimals))
            ? (Nanos.Format(costNanos), BudgetFigures.Of(limit, limit - leftNanos).Left)
            : (Nanos.FormatExact(costNanos), Nanos.FormatExact(leftNanos));
    }

    private static Refusal Revoked() =>
        new(401, RefusalCodes.KeyRevoked, "This key has been revoked. Ask the organizer for a new one.");

    private static Refusal Replaced() =>
        new(
            401,
            RefusalCodes.KeyRevoked,
            "This key has been replaced by a new one with the same balance. Copy that one from your key page, or ask the organizer for it."
        );

    private static Refusal Expired(KeyStatus? status) =>
        new(
            401,
            RefusalCodes.KeyExpired,
            $"This key expired at {Moment(status?.ExpiresAt)}. Ask the organizer if you need more time."
        );

    private static Refusal Busy(string message) =>
        new(429, RefusalCodes.BudgetBusy, message) { RetryAfter = TimeSpan.FromSeconds(1) };

    // SDKs sleep for as long as Retry-After says, so a wait of hours must come out as an error instead.
    private static Refusal RateLimited(string limit, TimeSpan wait, string? until = null) =>
        new(
            429,
            RefusalCodes.RateLimitExceeded,
            $"This key has reached its limit of {limit}. Try again "
                + $"{(wait.TotalMinutes > 1 ? $"after {until}" : $"in {Refuse.Count((long)Math.Ceiling(wait.TotalSeconds))} s")}, "
                + "or ask the organizer to raise it."
        )
        {
            RetryAfter = wait,
            IsFinal = wait.TotalMinutes > 1,
        };

    private static string Midnight(RefillSchedule refills, DateTimeOffset now) =>
        refills.Zone.Local(refills.Next(ResetPeriod.Daily, now)!.Value) is var next && next - now > TimeSpan.FromDays(1)
            ? Moment(next)!
            : string.Create(CultureInfo.InvariantCulture, $"{next:HH:mm} {refills.Zone}");

    private static string Refill(Workshop workshop, DateTimeOffset? at) =>
        at is not { } moment ? ""
        : workshop.Zone() == DayZone.Utc ? $" The budget refills at {Moment(at)}."
        : string.Create(
            CultureInfo.InvariantCulture,
            $" The budget refills on {workshop.Zone().Local(moment):ddd d MMM 'at' HH:mm}, {workshop.Zone()} time."
        );

    private static string? Moment(DateTimeOffset? at) =>
        at?.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    private ValueTask<KeyStatus?> ReadKeyAsync(HoldRequest request) =>
        ledger.ReadKeyAsync(request.Workshop, request.Key.KeyId);
}
