using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace Minter.Tests.Api.Minting.Fakes;

internal sealed record FakeGuardrail(string Id, string Name)
{
    public string[]? Models { get; set; }
}

internal sealed class FakeOpenRouter(TimeProvider time) : FakeMintProvider(time)
{
    private const string UtcOnly = @"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z$";
    private const string WorkspaceId = "0df9e665-d932-5740-b2c7-b52af166bc11";

    /// <summary>OpenRouter's own description of its API, where the tests have been given it.</summary>
    private static readonly OpenApiContract? Published = TestEnvironment.Shared is { } folder
        ? new(JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "reference", "openrouter-openapi.json")))!)
        : null;

    public OpenApiContract? Contract { get; init; } = Published;

    public List<FakeGuardrail> Guardrails { get; } = [];

    /// <summary>In an organization, only an admin can make and manage guardrails.</summary>
    public bool IsAdmin { get; set; } = true;

    protected override string InferencePath => "/api/v1";

    protected override object ErrorBody(int status, string message) => new { error = new { code = status, message } };

    protected override void DescribeRateLimit(IHeaderDictionary headers) =>
        headers["X-RateLimit-Reset"] = $"{Now.AddSeconds(90).ToUnixTimeMilliseconds()}";

    protected override (Call, Func<(int, object)>) Route(FakeRequest request)
    {
        var (call, answer) =
            request.Header("Authorization") == $"Bearer {ManagementKey}" && request.Path is ["api", "v1", .. var path]
                ? Route(request, path)
                : throw new Rejection(401, $"No such key: {request.Header("Authorization")}");
        return (call, request.Path is [.., "activity"] ? answer : Checked);

        (int, object) Checked()
        {
            var target = request.Target[InferencePath.Length..];
            Require(Contract?.FaultOfRequest(request.Method, target, request.Body));
            var (status, body) = answer();
            Require(Contract?.FaultOfAnswer(request.Method, target, status, JsonSerializer.SerializeToNode(body)!));
            return (status, body);
        }
    }

    private static void Require(string? fault) => FakeRequest.Require(fault is null, fault!);

    private static (int, object) Page<T>(FakeRequest request, IReadOnlyCollection<T> all, Func<T, object> show)
    {
        var limit = int.Parse(request.Query("limit") ?? "50", CultureInfo.InvariantCulture);
        FakeRequest.Require(limit is >= 1 and <= 100, "limit must be 1 to 100");
        return (
            200,
            new { data = all.Skip(Offset(request)).Take(limit).Select(show).ToList(), total_count = all.Count }
        );
    }

    private static int Offset(FakeRequest request) =>
        int.Parse(request.Query("offset") ?? "0", CultureInfo.InvariantCulture);

    private static Dictionary<string, object?> Show(FakeKey key)
    {
        Dictionary<string, object?> shown = new()
        {
            ["hash"] = key.Id,
            ["name"] = key.Label,
            ["label"] = $"{key.Secret[..12]}...",
            ["disabled"] = key.IsDisabled,
            ["limit"] = key.Limit,
            ["limit_remaining"] = key.Limit - key.Used,
            ["limit_reset"] = key.Period,
            ["include_byok_in_limit"] = true,
            ["created_at"] = key.CreatedAt,
            ["updated_at"] = null,
            ["expires_at"] = key.ExpiresAt,
            ["creator_user_id"] = null,
            ["external_user"] = null,
            ["workspace_id"] = WorkspaceId,
        };
        foreach (var suffix in new[] { "", "_daily", "_weekly", "_monthly" })
        {
            (shown[$"usage{suffix}"], shown[$"byok_usage{suffix}"]) = (
                suffix == "" ? key.Used + key.UsedEarlier
                : suffix == $"_{key.Period}" ? key.Used
                : 0,
                0
            );
        }

        return shown;
    }

    // Answers hold canonical names, which are not the ones that were sent.
    private object Show(FakeGuardrail guardrail) =>
        new
        {
            id = guardrail.Id,
            name = guardrail.Name,
            allowed_models = guardrail.Models?.Select(model => $"{model}-20260101"),
            include_byok_in_budgets = false,
            created_at = Now,
            workspace_id = WorkspaceId,
        };

    private (Call, Func<(int, object)>) Route(FakeRequest request, string[] path) =>
        (request.Method, path) switch
        {
            ("POST", ["keys"]) => (Call.Create, () => Create(request)),
            ("GET", ["keys"]) => (Call.List, () =>
                (
                    200,
                    new
                    {
                        data = Owned
                            .Where(key => !key.IsDisabled || request.Query("include_disabled") == "true")
                            .Reverse()
                            .Skip(Offset(request))
                            .Take(100)
                            .Select(Show)
                            .ToList(),
                    }
                )
            ),
            ("PATCH", ["keys", var hash]) => (Call.Update, () =>
                (
                    200,
                    new
                    {
                        data = Show(
                            Change(
                                Key(hash),
                                request.Only("name", "disabled", "limit", "limit_reset", "include_byok_in_limit")
                            )
                        ),
                    }
                )
            ),
            ("DELETE", ["keys", var hash]) => (Call.Delete, () => (200, new { deleted = Key(hash).IsDeleted = true })),
            ("GET", ["credits"]) => (Call.Account, () =>
                (200, new { data = new { total_credits = Credits, total_usage = Spent } })
            ),
            ("GET", ["activity"]) => (Call.Account, () => (
                    200,
                    new
                    {
                        data = Keys.ConvertAll(key => new
                        {
                            model = "m",
                            usage = key.Used + key.UsedEarlier,
                            byok_usage_inference = 0,
                        }),
                    }
                )),
            ("GET", ["guardrails"]) => (Call.ReadGuardrail, () => Page(request, Guardrails, Show)),
            ("POST", ["guardrails"]) => (Call.Guardrail, () => (201, Save(null, request))),
            ("PATCH", ["guardrails", var id]) => (Call.Guardrail, () => (200, Save(Guardrail(id), request))),
            ("POST", ["guardrails", var id, "assignments", "keys"]) => (Call.Bind, () =>
                Bind(Guardrail(id), request.Only("key_hashes").List("key_hashes"))
            ),
            ("GET", ["guardrails", var id, "assignments", "keys"]) => (Call.ReadGuardrail, () =>
                Assignments(Guardrail(id), request)
            ),
            _ => throw new Rejection(null, "no such route"),
        };

    private FakeKey Key(string hash) => Owned.Find(key => key.Id == hash) ?? throw new Rejection(404, "Key not found");

    private FakeGuardrail Guardrail(string id) =>
        Guardrails.Find(guardrail => guardrail.Id == id) ?? throw new Rejection(404, "Guardrail not found");

    private (int, object) Create(FakeRequest request)
    {
        request.Only(
            "name",
            "limit",
            "limit_reset",
            "expires_at",
            "include_byok_in_limit",
            "workspace_id",
            "creator_user_id"
        );
        var key = Add(
            Change(
                new FakeKey(Hex(64), $"sk-or-v1-{Hex(64)}", request.Name("name", int.MaxValue))
                {
                    ExpiresAt = request.Moment("expires_at", UtcOnly),
                },
                request
            )
        );
        return (201, new { key = key.Secret, data = Show(key) });
    }

    private static FakeKey Change(FakeKey key, FakeRequest request)
    {
        key.Limit = request.Has("limit") ? request.Amount("limit") : key.Limit;
        key.Period = request.Has("limit_reset")
            ? request.OneOf("limit_reset", "daily", "weekly", "monthly")
            : key.Period;
        key.IsDisabled = (bool?)request.Body!["disabled"] ?? key.IsDisabled;
        return key;
    }

    private object Save(FakeGuardrail? guardrail, FakeRequest request)
    {
        request.Only("name", "description", "allowed_models", "allowed_providers", "limit_usd", "reset_interval");
        FakeRequest.Require(request.List("allowed_models") is not [], "allowed_models is empty");
        if (!IsAdmin)
        {
            throw new Rejection(
                403,
                $"Only organization admins may do this, and {ManagementKey[..12]}... is a member's"
            );
        }

        if (guardrail is null)
        {
            FakeRequest.Require(
                request.Has("limit_usd") == request.Has("reset_interval"),
                "limit_usd and reset_interval go together"
            );
            Guardrails.Add(guardrail = new(Guid.NewGuid().ToString(), request.Name("name", 200)));
        }

        guardrail.Models = request.Has("allowed_models") ? request.List("allowed_models") : guardrail.Models;
        return new { data = Show(guardrail) };
    }

    private (int, object) Bind(FakeGuardrail guardrail, string[]? hashes)
    {
        FakeRequest.Require(hashes is { Length: > 0 }, "key_hashes is empty");

        // Whether keys that were bound already are counted is not documented, so this takes the harder case.
        var keys = Keys.FindAll(key => !key.IsDeleted && hashes!.Contains(key.Id) && key.GuardrailId != guardrail.Id);
        keys.ForEach(key => key.GuardrailId = guardrail.Id);
        return (200, new { assigned_count = keys.Count });
    }

    private (int, object) Assignments(FakeGuardrail guardrail, FakeRequest request) =>
        Page(request, Keys.FindAll(key => !key.IsDeleted && key.GuardrailId == guardrail.Id), key => new
        {
            id = Guid.NewGuid(),
            guardrail_id = guardrail.Id,
            key_hash = key.Id,
            key_name = key.Label,
            key_label = key.Label,
            assigned_by = (string?)null,
            created_at = Now,
        });
}
