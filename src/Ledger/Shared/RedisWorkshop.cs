using System.Text.Json;
using Minter.Ledger.Holds;
using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;
using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <param name="Generation">0 while there are no balances.</param>
/// <param name="Backlog">Usage rows that wait for PostgreSQL.</param>
internal sealed record Inspection(long Generation, bool IsOpen, long Backlog, TimeSpan BacklogAge);

/// <summary>One workshop's three Redis keys, which share a hash tag, and the formats in them. <c>balance.lua</c> describes the layout.</summary>
internal sealed class RedisWorkshop
{
    public const string Rebuilding = "Minter is rebuilding its balances from the database.";

    private readonly RedisKey[] _keys;

    public RedisWorkshop(RedisLink redis, string installation, string slug)
    {
        (Db, Slug) = (redis.Db, slug);
        _keys = [.. ((string[])["state", "holds", "usage"]).Select(part => (RedisKey)System.Text.Encoding.UTF8.GetBytes($"minter:{installation}:{{{slug}}}:{part}"))];
    }

    public IDatabase Db { get; }

    public string Slug { get; }

    public RedisKey State => _keys[0];

    public RedisKey Holds => _keys[1];

    public RedisKey Usage => _keys[2];

    public static Balance ReadBalance(RedisValue bytes)
    {
        var packed = new Unpacker((byte[]?)bytes);
        return packed.IsAtEnd ? default : new() { Window = packed.Number(), SpentNanos = packed.Number(), HeldNanos = packed.Number(), LastHeldAt = packed.Number() };
    }

    public static byte[] PackHold(Hold hold, long leaseEnd)
    {
        var bytes = new byte[sizeof(double) + HoldFormat.SizeOf(hold)];
        var packer = new Packer(bytes);
        packer.Write(leaseEnd);
        packer.Write(hold);
        return bytes;
    }

    public static byte[] PackRequest(HoldRequest request, DateTimeOffset now, TimeSpan lease) => Packer.Pack(
        [
            now.ToUnixTimeMilliseconds(),
            ResetPeriod.Monthly.Start(now).ToUnixTimeMilliseconds(),
            (now + lease).ToUnixTimeMilliseconds(),
            request.FixedNanos,
            request.NanosPerOutputToken,
            request.WantedOutputTokens,
            request.LeastNanos,
            request.EstimatedTokens,
        ],
        request.Key.SecretHash,
        request.Key.KeyId,
        request.Model,
        request.Endpoint);

    public static (HoldDecision Decision, long Generation) ReadDecision(HoldRequest request, byte[] reply)
    {
        var packed = new Unpacker(reply);
        var verdict = (Verdict)packed.Number();
        if (packed.IsAtEnd)
        {
            return (new(verdict), 0);
        }

        var remaining = packed.Number();
        var rates = new RateStanding(packed.Number(), packed.Number(), packed.Number(), packed.Number(), packed.Number(), packed.Number(), packed.Number());
        if (packed.IsAtEnd)
        {
            return (new(verdict, null, remaining, rates), 0);
        }

        var generation = packed.Number();
        return (new(verdict, Hold.For(request, packed.Number(), packed.Number(), packed.Number(), packed.Number(), packed.Number()), remaining, rates), generation);
    }

    public UsageRow ReadRow(StreamEntry entry)
    {
        var packed = new Unpacker((byte[]?)entry.Values[0].Value);
        var (charge, settledAt) = packed.ReadCharge();
        return packed.ReadHold(entry.Values[0].Name.ToString(), Slug).ToRow(charge, settledAt);
    }

    public ValueTask<RedisResult> RunAsync(Script script, params RedisValue[] arguments) => RunAsync(script, arguments, beforeLoading: null);

    /// <param name="beforeLoading">Runs where Redis has lost the script, which is how a restart shows on the very first call.</param>
    public async ValueTask<RedisResult> RunAsync(Script script, RedisValue[] arguments, Func<Task>? beforeLoading)
    {
        try
        {
            return await Db.ScriptEvaluateAsync(script.Hash, _keys, arguments);
        }
        catch (RedisServerException failure) when (failure.Message.StartsWith("NOSCRIPT", StringComparison.Ordinal))
        {
            await (beforeLoading?.Invoke() ?? Task.CompletedTask);
            return await RedisLink.Guard(Db.ScriptEvaluateAsync(script.Text, _keys, arguments, CommandFlags.NoScriptCache));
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
        return new(packed.Number(), packed.Number() == 1, packed.Number(), TimeSpan.FromMilliseconds(packed.Number()));
    }

    /// <summary>A step of <c>recovery.lua</c>. It throws where the generation has been lost in the meantime.</summary>
    public async Task RecoverAsync(string step, long generation, params IEnumerable<RedisValue> values)
    {
        if ((long)await RunAsync(Script.Recovery, [step, Packer.Pack([generation]), .. values]) == 0)
        {
            throw new LedgerUnavailableException(Rebuilding);
        }
    }

    /// <summary>False where a version that was saved later is in force.</summary>
    public async Task<bool> PublishAsync(Workshop workshop)
    {
        var terms = WorkshopTerms.Of(workshop);
        var packed = Packer.Pack(
            [
                workshop.SavedAt.ToUnixTimeMilliseconds(),
                terms.CapNanos,
                (long)terms.CapReset,
                terms.BudgetNanos ?? Packer.None,
                (long)terms.BudgetReset,
                ExpiryOf(terms.KeysExpireAt),
                terms.IsActive ? 1 : 0,
                .. LimitsOf(terms.RateLimit),
            ],
            ListOf(terms.Models));
        var json = JsonSerializer.Serialize(terms);
        return (long)await RunAsync(Script.Publish, "terms", packed, "terms-json", json) == 0
            || await RedisLink.Guard(Db.HashGetAsync(State, "terms-json")) == json;
    }

    public async Task PublishAsync(IReadOnlyList<KeyRow> keys, WorkshopState? state)
    {
        foreach (var chunk in keys.Chunk(200))
        {
            await RunAsync(Script.Publish, [.. chunk.SelectMany(key => new RedisValue[] { $"k:{key.Id}", PackKey(key), $"j:{key.Id}", JsonSerializer.Serialize(key) })]);
        }

        if (state is not null)
        {
            await RunAsync(Script.Publish, "pause", Packer.Pack([state.Version, state.Paused ? 1 : 0]), "", "");
        }
    }

    /// <summary>The terms in force and the fields asked for, read in one step.</summary>
    public async Task<(WorkshopTerms Terms, RedisValue[] Values)> ReadAsync(params IEnumerable<RedisValue> fields)
    {
        var values = await RedisLink.Guard(Db.HashGetAsync(State, ["open", "terms-json", .. fields]));
        return values[0].IsNull || values[1].IsNull
            ? throw new LedgerUnavailableException(Rebuilding)
            : (JsonSerializer.Deserialize<WorkshopTerms>((byte[])values[1]!)!, values[2..]);
    }

    private static byte[] PackKey(KeyRow key) => Packer.Pack(
        [
            key.Version,
            key.FollowsBudget ? 1 : 0,
            key.LimitNanos ?? Packer.None,
            key.RevokedAt is null ? 0 : 1,
            key.Disabled ? 1 : 0,
            ExpiryOf(key.ExpiresAt),
            (long?)key.Reset ?? Packer.None,
            key.WindowFloor,
            .. LimitsOf(key.OwnRateLimit()),
        ],
        key.SecretHash,
        key.AllowedModels is { } models ? ListOf(models) : "");

    private static long ExpiryOf(DateTimeOffset? moment) => moment is { } at ? Math.Max(0, at.ToUnixTimeMilliseconds()) : Packer.None;

    private static long[] LimitsOf(RateLimit limit) => [limit.Rpm ?? 0, limit.Tpm ?? 0, limit.Rpd ?? 0, limit.Concurrent ?? 0];

    // Model ids have no spaces, so Lua finds one by searching for it between two.
    private static string ListOf(IEnumerable<string> models) => $" {string.Join(' ', models)} ";
}
