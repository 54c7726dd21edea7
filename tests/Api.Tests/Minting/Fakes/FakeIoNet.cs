using System.Globalization;
using System.Text.RegularExpressions;

namespace Minter.Tests.Api.Minting.Fakes;

internal sealed class FakeIoNet(TimeProvider time) : FakeMintProvider(time)
{
    private static readonly string[] Settings =
    [
        "description",
        "allowed_models",
        "credit_limit",
        "credit_refresh_cycle",
        "expires_at",
    ];

    protected override string InferencePath => "/api/v1";

    protected override int StatusOfBadInput => 422;

    protected override object ErrorBody(int status, string message) =>
        status == 422
            ? new
            {
                detail = new[]
                {
                    new
                    {
                        loc = new[] { "body" },
                        msg = message,
                        type = "value_error",
                    },
                },
            }
            : new { detail = message };

    protected override (Call, Func<(int, object)>) Route(FakeRequest request) =>
        (request.Header("x-api-key"), request.Method, request.Path) switch
        {
            (not ManagementKey, _, _) => throw new Rejection(401, "Invalid API key"),
            (_, "POST", ["v1", "api-keys", "sub-keys"]) => (Call.Create, () =>
                Create(request.Only([.. Settings, "key_prefix", "scopes"]))
            ),
            (_, "GET", ["v1", "api-keys", "sub-keys"]) => (Call.List, () => Done(Listed.ConvertAll(Show))),
            (_, "GET", ["v1", "api-keys", "sub-keys", "usage"]) => (Call.Read, () =>
                Done(new { keys = Keys.Where(key => !key.IsOfAnotherAccount).Select(Report).ToList() })
            ),
            (_, "GET", ["v1", "api-keys", "sub-keys", var id, "usage"]) => (Call.Read, () => Done(
                    new
                    {
                        key_id = id,
                        credit_used = Key(id).Used,
                        credit_refresh_cycle = Key(id).Period,
                    }
                )),
            (_, "PATCH", ["v1", "api-keys", "sub-keys", var id]) => (Call.Update, () =>
                Done(Change(Key(id), request.Only(Settings)))
            ),
            (_, "DELETE", ["v1", "api-keys", "sub-keys", var id]) => (Call.Delete, () =>
                Done(Key(id).IsDeleted = true)
            ),
            _ => throw new Rejection(null, "no such route"),
        };

    /// <summary>A change or a deletion answers with no data.</summary>
    private static (int, object) Done(object data) =>
        (200, data is FakeKey or bool ? new { status = "succeeded" } : new { status = "succeeded", data });

    /// <summary>The report covers every key of the admin's, and the list only those that work.</summary>
    private static object Report(FakeKey key) =>
        new
        {
            api_key_id = key.Id,
            description = key.Label,
            all_time = new
            {
                models = new[]
                {
                    new { model_name = key.Models?[0] ?? "other", credit_cost = key.Used + key.UsedEarlier },
                },
                total_credit_cost = key.Used + key.UsedEarlier,
            },
        };

    private static object Show(FakeKey key) =>
        new
        {
            id = key.Id,
            description = key.Label,
            credit_used = key.Used,
            credit_limit = key.Limit,
            credit_refresh_cycle = key.Period,
            expires_at = key.ExpiresAt?.ToString("s", CultureInfo.InvariantCulture),
        };

    private static FakeKey Change(FakeKey key, FakeRequest request)
    {
        key.Limit = request.Has("credit_limit") ? request.Amount("credit_limit") : key.Limit;
        key.Period = request.OneOf("credit_refresh_cycle", "8h", "daily", "weekly", "monthly") ?? key.Period;
        key.Models =
            !request.Has("allowed_models") ? key.Models
            : request.List("allowed_models") is { Length: > 0 } models ? models
            : null;
        key.ExpiresAt =
            request.Text("expires_at") == "never"
                ? null
                : request.Moment("expires_at", @"^\d{4}-\d\d-\d\dT\d\d:\d\d") ?? key.ExpiresAt;
        return key;
    }

    private FakeKey Key(string id) =>
        Owned.Find(key => key.Id == id) ?? throw new Rejection(404, "Sub-API key not found or not owned by this admin");

    private (int, object) Create(FakeRequest request)
    {
        var prefix = request.Text("key_prefix");
        FakeRequest.Require(
            prefix is null || Regex.IsMatch(prefix, @"^(?!io|.*-v\d)[a-z][a-z0-9-]{0,6}[a-z0-9]$"),
            "key_prefix has the wrong form"
        );
        var secret = $"{prefix ?? "io"}-v2-{Hex(36)}.{Hex(200)}.{Hex(340)}";
        var key = Add(
            Change(
                new(Guid.NewGuid().ToString(), secret, request.Name("description", int.MaxValue))
                {
                    Period = "monthly",
                    ExpiresAt = Now.AddDays(180),
                },
                request
            )
        );
        return (
            201,
            new
            {
                status = "succeeded",
                data = new
                {
                    key_id = key.Id,
                    value = key.Secret,
                    display = $"io-v2-...{secret[^4..]}",
                },
            }
        );
    }
}
