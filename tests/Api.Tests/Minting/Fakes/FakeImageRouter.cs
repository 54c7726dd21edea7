using System.Globalization;
using static Minter.Tests.Api.Minting.Fakes.FakeRequest;

namespace Minter.Tests.Api.Minting.Fakes;

internal sealed class FakeImageRouter(TimeProvider time) : FakeMintProvider(time)
{
    protected override string InferencePath => "/v1/openai";

    protected override object ErrorBody(int status, string message) =>
        new { error = new { message, type = status == 401 ? "unauthorized" : "error" } };

    // A management key can only mint, and only an ordinary key can read usage.
    protected override (Call, Func<(int, object)>) Route(FakeRequest request) =>
        (request.Header("Authorization"), request.Method, request.Path) switch
        {
            ($"Bearer {ManagementKey}", "POST", ["v1", "api-keys"]) => (Call.Create, () =>
                Create(request.Only("name", "spend_limit", "spend_limit_period", "expires_at"))
            ),
            (var bearer, "GET", ["v1", "credits"]) when Live.Exists(key => bearer == $"Bearer {key.Secret}") => (
                request.Query("by_api_key") is null ? Call.Account : Call.List,
                () => ShowCredits(request)
            ),
            (_, "POST", ["v1", "api-keys"]) or (_, "GET", ["v1", "credits"]) => throw new Rejection(
                401,
                "Invalid API key"
            ),
            _ => throw new Rejection(null, "no such route"),
        };

    private static string Text(decimal amount) => amount.ToString("0.0000", CultureInfo.InvariantCulture);

    private (int, object) Create(FakeRequest request)
    {
        var key = new FakeKey(Guid.NewGuid().ToString(), Hex(64), request.Name("name", 200))
        {
            Limit = request.Amount("spend_limit"),
            Period = request.OneOf("spend_limit_period", "day", "week", "month"),
            ExpiresAt = request.Moment("expires_at", @"^\d{4}-\d\d-\d\dT"),
        };
        Require(key.Period is null || key.Limit is not null, "a period needs spend_limit");
        Require(!(key.ExpiresAt <= Now), "expires_at must be in the future");
        return (
            201,
            new
            {
                id = Add(key).Id,
                key = key.Secret,
                name = key.Label,
                is_active = true,
                is_management = false,
            }
        );
    }

    private (int, object) ShowCredits(FakeRequest request) =>
        (
            200,
            new
            {
                remaining_credits = Text(Credits - Spent),
                usage_by_api_key = request.Query("by_api_key") != "true"
                    ? null
                    : Keys.FindAll(key => key.Used + key.UsedEarlier > 0)
                        .ConvertAll(key => new
                        {
                            api_key_id = key.Id,
                            api_key_name = key.Label,
                            credit_usage = Text(key.Used + key.UsedEarlier),
                            period_spend = Text(key.Used),
                            spend_limit_period = key.Period,
                            period_start = key.Period is null ? null : (DateTimeOffset?)(key.PeriodStart ?? Now),
                        }),
            }
        );
}
