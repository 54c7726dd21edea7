using System.Text.Json;
using Minter.Ledger.Holds;
using Minter.Ledger.Usage;
using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <param name="Generation">0 while there are no balances.</param>
/// <param name="Backlog">Usage rows that wait for PostgreSQL.</param>
/// <param name="Refusal">Why Redis takes no writes, though it answers.</param>
internal sealed record Inspection(
    long Generation,
    bool IsOpen,
    long Backlog,
    TimeSpan BacklogAge,
    long TermsVersion,
    bool IsDisowned,
    string? Refusal
);

/// <summary>
/// One workshop's three Redis keys, which share a hash tag, and the formats in them. <c>balance.lua</c> describes the
/// layout.
/// </summary>
internal sealed class RedisWorkshop
{
    public const string Rebuilding = "Minter is rebuilding its balances from the database.";

    private readonly RedisKey[] _keys;
    private readonly string _prefix;

    public RedisWorkshop(RedisLink redis, string installation, string slug)
    {
        Link = redis;
        Slug = slug;
        _prefix = $"minter:{installation}:{{{slug}}}:";
        _keys = Array.ConvertAll(KeyNamesIn(StoredFormat.Present), name =>
            (RedisKey)System.Text.Encoding.UTF8.GetBytes(_prefix + name)
        );
    }

    public RedisLink Link { get; }

    public IDatabase Db => Link.Db;

    public string Slug { get; }

    public RedisKey State => _keys[0];

    public RedisKey Holds => _keys[1];

    public RedisKey Usage => _keys[2];

    /// <summary>For what may be lost without harm to any balance.</summary>
    public RedisKey KeyOf(string name) => _prefix + name;

    /// <summary>For commands that may be lost too. They keep their order with those that follow.</summary>
    public void SendUnawaited(Action<RedisWorkshop, IBatch> write)
    {
        var together = Db.CreateBatch();
        write(this, together);
        try
        {
            together.Execute();
        }
        catch (Exception failure) when (RedisLink.IsFailure(failure))
        {
            // The next command that is awaited reports the outage.
        }
    }

    /// <summary>They carry the time of the format's migration, so that nodes of two formats never share them.</summary>
    public static string[] KeyNamesIn(string format) =>
        Array.ConvertAll(["state", "holds", "usage"], name => format is "" ? name : $"{format.Split('_')[0]}:{name}");

    public static Balance ReadBalance(RedisValue bytes)
    {
        var packed = new Unpacker((byte[]?)bytes);
        var balance = packed.IsAtEnd ? default : packed.Record<BalanceRecord>();
        return new()
        {
            Window = balance.Window,
            SpentNanos = balance.SpentNanos,
            HeldNanos = balance.HeldNanos,
            LastHeldAt = balance.LastHeldAt,
        };
    }

    public static byte[] PackHold(Hold hold, long leaseEnd) =>
        [
            .. Packer.Pack(new LeasedHoldRecord(leaseEnd, hold.ToRecord()), hold.KeyId, hold.Model, hold.Endpoint),
            .. HoldFormat.GroupTail(hold.GroupWindow, hold.GroupName),
        ];

    public static byte[] PackRequest(HoldRequest request, DateTimeOffset now, DayZone zone, TimeSpan lease) =>
        Packer.Pack(
            new RequestRecord(
                Now: now.ToUnixTimeMilliseconds(),
                EightHoursStart: zone.Start(ResetPeriod.EightHours, now).ToUnixTimeMilliseconds(),
                DayStart: zone.Start(ResetPeriod.Daily, now).ToUnixTimeMilliseconds(),
                WeekStart: zone.Start(ResetPeriod.Weekly, now).ToUnixTimeMilliseconds(),
                MonthStart: zone.Start(ResetPeriod.Monthly, now).ToUnixTimeMilliseconds(),
                LeaseEnd: (now + lease).ToUnixTimeMilliseconds(),
                request.FixedNanos,
                request.NanosPerOutputToken,
                request.WantedOutputTokens,
                request.LeastNanos,
                request.EstimatedTokens,
                KnownVersion: request.KnownVersion ?? Packer.None,
                request.Workshop.OverdraftNanos,
                SharedOutputTokens: request.SharedOutputTokens ?? request.WantedOutputTokens,
                OnlyAsks: request.OnlyAsks ? 1 : 0,
                LeavesRoom: request.LeavesRoom ? 1 : 0,
                request.ReliefNanos
            ),
            request.Key.SecretHash,
            request.Key.KeyId,
            request.Model,
            request.Endpoint,
            zone.Name
        );

    /// <summary>The zone in force, where the request was sent for another.</summary>
    public static string? ReadOtherZone(byte[]? reply)
    {
        var packed = new Unpacker(reply);
        return !packed.IsAtEnd && packed.Number() == (long)Undecided.OtherZone ? packed.Text() : null;
    }

    public static (HoldDecision Decision, long Generation) ReadDecision(HoldRequest request, byte[] reply)
    {
        var packed = new Unpacker(reply);
        var decision = packed.Record<DecisionRecord>();
        var group = packed.ReadGroupTail();
        var hold =
            (Verdict)decision.Verdict == Verdict.Granted && !request.OnlyAsks
                ? Hold.For(
                    request,
                    decision.HeldAt,
                    decision.AmountNanos,
                    decision.OutputLimit,
                    decision.KeyWindow,
                    decision.WorkshopWindow,
                    group.Name,
                    group.Number
                ) with
                {
                    KeyReliefNanos = decision.KeyReliefNanos,
                    GroupReliefNanos = decision.GroupReliefNanos,
                }
                : null;
        return (
            new((Verdict)decision.Verdict, hold, decision.RemainingNanos, decision.Rates)
            {
                FreeNanos = decision.FreeNanos,
                GroupName = group.Name,
            },
            decision.Generation
        );
    }

    public UsageRow ReadRow(StreamEntry entry)
    {
        var packed = new Unpacker((byte[]?)entry.Values[0].Value);
        var (charge, settledAt) = packed.ReadCharge();
        return UsageRow.Of(packed.ReadHold(entry.Values[0].Name.ToString(), Slug), charge, settledAt);
    }

    public ValueTask<RedisResult> RunAsync(Script script, params RedisValue[] arguments) =>
        RunAsync(script, arguments, beforeLoading: null);

    /// <param name="beforeLoading">Runs if Redis has lost the script, which is the first sign that it has restarted.</param>
    /// <param name="lastKeys">The names of keys that follow the script's own.</param>
    public async ValueTask<RedisResult> RunAsync(
        Script script,
        RedisValue[] arguments,
        Func<Task>? beforeLoading,
        params string[] lastKeys
    )
    {
        var keys =
            script.MoreKeys.Count + lastKeys.Length == 0
                ? _keys
                : [.. _keys, .. script.MoreKeys.Concat(lastKeys).Select(KeyOf)];
        try
        {
            return await Db.ScriptEvaluateAsync(script.Hash, keys, arguments);
        }
        catch (RedisServerException failure) when (failure.Message.StartsWith("NOSCRIPT", StringComparison.Ordinal))
        {
            if (beforeLoading is not null)
            {
                await beforeLoading();
            }

            return await RedisLink.Guard(
                Db.ScriptEvaluateAsync(script.Text, keys, arguments, CommandFlags.NoScriptCache)
            );
        }
        catch (Exception failure) when (RedisLink.IsFailure(failure))
        {
            throw RedisLink.Unavailable(failure);
        }
    }

    /// <summary>Also closes the workshop if its balances come from another Redis process.</summary>
    public async Task<Inspection> InspectAsync()
    {
        var packed = new Unpacker((byte[]?)await RunAsync(Script.Recovery, "inspect", ""));
        var found = packed.Record<InspectionRecord>();
        var refusal = packed.Text() is { Length: > 0 } said ? RedisFailures.Explain(said) : null;

        // Where INFO hides the role, a replica shows only by this.
        return refusal == RedisFailures.Demoted
            ? throw new LedgerUnavailableException(refusal)
            : new(
                found.Generation,
                found.IsOpen == 1,
                found.Backlog,
                TimeSpan.FromMilliseconds(found.BacklogAgeMs),
                found.TermsVersion,
                found.IsDisowned == 1,
                refusal
            );
    }

    /// <summary>A step of <c>recovery.lua</c>. It throws where the generation has been lost in the meantime.</summary>
    public async Task RecoverAsync(string step, long generation, params IEnumerable<RedisValue> values)
    {
        if ((long)await RunAsync(Script.Recovery, [step, Packer.Pack([generation]), .. values]) == 0)
        {
            throw new LedgerUnavailableException(Rebuilding);
        }
    }

    /// <summary>False if Redis has a later version of the terms.</summary>
    public async Task<bool> PublishAsync(WorkshopTerms terms, long version)
    {
        var packed = Packer.Pack(
            new TermsRecord(
                version,
                terms.CapNanos,
                CapReset: (long)terms.CapReset,
                BudgetNanos: terms.BudgetNanos ?? Packer.None,
                BudgetReset: (long)terms.BudgetReset,
                KeysExpireAt: ExpiryOf(terms.KeysExpireAt),
                IsActive: terms.IsActive ? 1 : 0,
                LimitsOf(terms.RateLimit)
            ),
            ListOf(terms.Models)
        );
        return await PublishAsync(
            overwrites: false,
            StateField.Terms,
            (byte[])
                [
                    .. packed,
                    .. HoldFormat.GroupTail(terms.GroupBudgetNanos ?? Packer.None, ""),
                    .. PackRefills(terms.Refills),
                ],
            StateField.TermsJson,
            JsonSerializer.Serialize(terms)
        );
    }

    /// <summary>The file's terms and the workshop's balance, even while it is not open. Each is null where Redis has none.</summary>
    public async Task<(WorkshopTerms? Terms, Balance? Pool)> ReadFiledAsync()
    {
        var values = await RedisLink.Guard(Db.HashGetAsync(State, [StateField.TermsJson, StateField.Pool]));
        return (
            values[0].IsNull ? null : JsonSerializer.Deserialize<WorkshopTerms>((byte[])values[0]!),
            values[1].IsNull ? null : ReadBalance(values[1])
        );
    }

    /// <summary>False if Redis has a later version of any key, or of the state.</summary>
    public async Task<bool> PublishAsync(IReadOnlyList<KeyRow> keys, WorkshopState? state, bool overwrites = false)
    {
        var isTaken = true;
        foreach (var chunk in keys.Chunk(200))
        {
            isTaken &= await PublishAsync(
                overwrites,
                chunk.SelectMany(key =>
                    new RedisValue[]
                    {
                        StateField.Key + key.Id,
                        PackKey(key),
                        StateField.KeyJson + key.Id,
                        JsonSerializer.Serialize(key),
                    }
                )
            );
        }

        if (state is not null)
        {
            var (cap, budget, _, expiry) = state.Adjustments ?? Adjustments.None;
            var adjustments = new AdjustmentsRecord(
                state.Version,
                CapFrom: cap?.From ?? Packer.None,
                CapTo: cap?.To ?? Packer.None,
                BudgetFrom: budget?.From ?? Packer.None,
                BudgetTo: budget?.To ?? Packer.None,
                ExpiryFrom: expiry?.From is { } from ? Math.Max(0, from) : Packer.None,
                ExpiryTo: expiry is null ? Packer.None : Math.Max(0, expiry.To)
            );
            isTaken &= await PublishAsync(
                overwrites,
                StateField.Pause,
                Packer.Pack(new PauseRecord(state.Version, state.Paused ? 1 : 0)),
                "",
                "",
                StateField.Adjustments,
                (byte[])[.. Packer.Pack(adjustments), .. cap is { IsOverImplied: true } ? "i"u8 : []],
                StateField.AdjustmentsJson,
                JsonSerializer.Serialize(state.Adjustments)
            );
        }

        return isTaken;
    }

    /// <summary>The terms in force and the fields asked for, read in one step.</summary>
    public async Task<(WorkshopTerms Terms, RedisValue[] Values)> ReadAsync(params IEnumerable<RedisValue> fields) =>
        SplitTerms(
            await RedisLink.Guard(
                Db.HashGetAsync(State, [StateField.Open, StateField.TermsJson, StateField.AdjustmentsJson, .. fields])
            )
        );

    public async Task<KeyStatus?> ReadKeyAsync(string keyId, DateTimeOffset now)
    {
        var (terms, values) = SplitTerms((RedisValue[])(await RunAsync(Script.Status, keyId))!);
        return (byte[]?)values[0] is { } json
            ? KeyStatus.Of(
                JsonSerializer.Deserialize<KeyRow>(json)!,
                terms,
                ReadBalance(values[1]),
                ReadBalance(values[2]),
                now
            )
            : null;
    }

    /// <summary>The fields of one kind, by their ids.</summary>
    public async ValueTask<Dictionary<string, RedisValue>> ScanAsync(string kind)
    {
        var fields = await RedisLink.Guard(Db.HashScanAsync(State, $"{kind}*", pageSize: 2000).ToListAsync().AsTask());
        return fields
            .DistinctBy(field => field.Name)
            .ToDictionary(field => field.Name.ToString()[kind.Length..], field => field.Value);
    }

    public static byte[] PackKey(KeyRow key) =>
        [
            .. Packer.Pack(
                new KeyRecord(
                    key.Version,
                    FollowsBudget: key.FollowsBudget ? 1 : 0,
                    LimitNanos: key.LimitNanos ?? Packer.None,
                    IsRevoked: key.RevokedAt is null ? 0 : 1,
                    IsDisabled: key.Disabled ? 1 : 0,
                    ExpiresAt: ExpiryOf(key.ExpiresAt),
                    Reset: (long?)key.Reset ?? Packer.None,
                    key.WindowFloor,
                    LimitsOf(key.OwnRateLimit())
                ),
                key.SecretHash,
                key.AllowedModels is { } models ? ListOf(models) : ""
            ),
            .. HoldFormat.GroupTail(
                key.GroupLimitNanos ?? Packer.None,
                key.GroupAccount ?? (key.ToppedUpAt is null ? null : "")
            ),
            .. key.ToppedUpAt is { } at
                ? Packer.Pack(new TopUpRecord(key.TopUpNanos, at.ToUnixTimeMilliseconds()))
                : [],
        ];

    private static byte[] PackRefills(RefillSchedule refills) =>
        Packer.Pack(
            new RefillsRecord(
                refills.Budget.Last,
                refills.Budget.First,
                refills.Cap.Last,
                refills.Cap.First,
                refills.EightHours.Last,
                refills.EightHours.First,
                refills.Daily.Last,
                refills.Daily.First,
                refills.Weekly.Last,
                refills.Weekly.First,
                refills.Monthly.Last,
                refills.Monthly.First
            ),
            refills.ZoneName
        );

    private async Task<bool> PublishAsync(bool overwrites, params IEnumerable<RedisValue> fields) =>
        (long)await RunAsync(Script.Publish, [overwrites ? 1 : 0, .. fields]) == 0;

    private static (WorkshopTerms Terms, RedisValue[] Values) SplitTerms(RedisValue[] values) =>
        values is [{ IsNull: false }, { IsNull: false } terms, var adjustments, .. var rest]
            ? (
                JsonSerializer
                    .Deserialize<WorkshopTerms>((byte[])terms!)!
                    .With(WorkshopState.ReadAdjustments(adjustments)),
                rest
            )
            : throw new LedgerUnavailableException(Rebuilding);

    private static long ExpiryOf(DateTimeOffset? moment) =>
        moment is { } at ? Math.Max(0, at.ToUnixTimeMilliseconds()) : Packer.None;

    private static RateLimitRecord LimitsOf(RateLimit limit) =>
        new(limit.Rpm ?? 0, limit.Tpm ?? 0, limit.Rpd ?? 0, limit.Concurrent ?? 0);

    // Model ids have no spaces, so Lua finds one by searching for it between two.
    private static string ListOf(IEnumerable<string> models) => $" {string.Join(' ', models)} ";
}
