using System.Globalization;
using Microsoft.AspNetCore.Http;
using static Minter.Tests.Api.Minting.Fakes.FakeRequest;

namespace Minter.Tests.Api.Minting.Fakes;

internal sealed class FakeVenice(TimeProvider time) : FakeMintProvider(time)
{
    private const string Expiry = @"^\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d{3})?Z)?$";

    private static readonly string[] Changeable =
    [
        "description",
        "expiresAt",
        "consumptionLimit",
        "limitPeriod",
        "modelPrivacy",
    ];

    /// <summary>How often the limit of 20 creations a minute was run into.</summary>
    public int TooFast { get; private set; }

    /// <summary>The day's allowance from staking.</summary>
    public decimal Diem { get; set; }

    /// <summary>For the model <c>m</c>, across the account.</summary>
    public int RequestsPerMinute { get; set; } = 5000;

    protected override string InferencePath => "/api/v1";

    protected override object ErrorBody(int status, string message) => new { error = message };

    protected override void DescribeRateLimit(IHeaderDictionary headers) =>
        headers["x-ratelimit-reset-requests"] = $"{Now.AddSeconds(45).ToUnixTimeSeconds()}";

    protected override (Call, Func<(int, object)>) Route(FakeRequest request) =>
        (request.Header("Authorization"), request.Method, request.Path) switch
        {
            (null, _, _) => throw new Rejection(402, "Authentication required"),
            (not $"Bearer {ManagementKey}", _, _) => throw new Rejection(401, "Authentication failed"),
            (_, "POST", ["api", "v1", "api_keys"]) => (Call.Create, () =>
                Create(request.Only([.. Changeable, "apiKeyType"]))
            ),
            (_, "GET", ["api", "v1", "api_keys"]) => (Call.List, () =>
                (200, new { @object = "list", data = Listed.ConvertAll(Show) })
            ),
            (_, "GET", ["api", "v1", "api_keys", "rate_limits"]) => (Call.Account, () =>
                (200, new { data = Limits() })
            ),
            (_, "GET", ["api", "v1", "billing", "usage-analytics"]) => (Call.Account, () => (
                    200,
                    new
                    {
                        byModel = new[]
                        {
                            new
                            {
                                modelName = "m",
                                totalUsd = Spent,
                                totalDiem = 0,
                            },
                        },
                    }
                )),
            (_, "GET", ["api", "v1", "api_keys", var id]) => (Call.Read, () => (200, new { data = Show(Key(id)) })),
            (_, "PATCH", ["api", "v1", "api_keys"]) => (Call.Update, () =>
                (
                    200,
                    new
                    {
                        success = true,
                        data = new { id = Change(Key(request.Only([.. Changeable, "id"]).Name("id", 64)), request).Id },
                    }
                )
            ),
            (_, "DELETE", ["api", "v1", "api_keys"]) => (Call.Delete, () =>
                (
                    200,
                    new
                    {
                        success = (Owned.Find(key => key.Id == request.Query("id")) ?? throw Unknown()).IsDeleted =
                            true,
                    }
                )
            ),
            _ => throw new Rejection(null, "no such route"),
        };

    private static Rejection Unknown() => new(400, "API key not found");

    private static object Show(FakeKey key) =>
        new
        {
            id = key.Id,
            apiKeyType = "INFERENCE",
            description = key.Label,
            expiresAt = key.ExpiresAt,
            last6Chars = key.Secret[^6..],
            consumptionLimits = new { usd = key.Limit, diem = key.DiemLimit },
            limitPeriod = key.Period,
            usage = new
            {
                trailingSevenDays = new
                {
                    usd = Text(key.Used + key.UsedEarlier),
                    diem = Text(0),
                    vcu = Text(0),
                },
            },
            // A limit of 0 blocks that currency, and DIEM is spent first.
            currentPeriodUsage = key.Limit is null ? null
            : key.DiemLimit == 0 ? new { usd = Text(key.Used), diem = Text(0) }
            : new { usd = Text(0), diem = Text(key.Used) },
        };

    private static string Text(decimal amount) => amount.ToString("0.0000", CultureInfo.InvariantCulture);

    private static FakeKey Change(FakeKey key, FakeRequest request)
    {
        if (request.Inner("consumptionLimit")?.Only("usd", "diem") is { } limits)
        {
            (key.Limit, key.DiemLimit) = (limits.Amount("usd"), limits.Amount("diem"));
        }

        key.Period = request.OneOf("limitPeriod", "EPOCH", "MONTH", "LIFETIME") ?? key.Period ?? "EPOCH";
        key.ExpiresAt =
            !request.Has("expiresAt") ? key.ExpiresAt
            : request.Text("expiresAt") == "" ? null
            : request.Moment("expiresAt", Expiry);
        return key;
    }

    private object Limits() =>
        new
        {
            accessPermitted = Credits + Diem > Spent,
            balances = new Dictionary<string, decimal>
            {
                ["USD"] = Credits - Spent,
                ["DIEM"] = Diem,
                ["BUNDLED_CREDITS"] = 0,
            },
            rateLimits = new[]
            {
                new
                {
                    apiModelId = "m",
                    rateLimits = new[]
                    {
                        new { type = "RPM", amount = RequestsPerMinute },
                        new { type = "TPM", amount = 500_000 },
                    },
                },
            },
        };

    private FakeKey Key(string id) => Listed.Find(key => key.Id == id) ?? throw Unknown();

    private (int, object) Create(FakeRequest request)
    {
        Require(
            request.OneOf("apiKeyType", "INFERENCE", "ADMIN") == "INFERENCE",
            "an attendee must get an INFERENCE key"
        );
        Require(
            !request.Has("expiresAt") || request.Text("expiresAt") is not null,
            "only PATCH takes a null expiresAt"
        );
        var key = Change(
            new(
                Guid.NewGuid().ToString(),
                $"VENICE_INFERENCE_KEY_{Hex(20)}-_{Hex(20)}",
                request.Name("description", 64)
            ),
            request
        );
        if (Keys.Count(made => made.Limit is not null && made.CreatedAt > Now.AddMinutes(-1)) >= 20)
        {
            TooFast++;
            throw new Rejection(429, "Rate limit exceeded");
        }

        return Listed.Count >= 500
            ? throw new Rejection(400, "Maximum number of API keys reached")
            : (200, new { success = true, data = new { id = Add(key).Id, apiKey = key.Secret } });
    }
}
