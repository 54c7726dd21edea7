using System.Text.Json.Nodes;
using Minter.Tests.Api.Minting.Fakes;

namespace Minter.Tests.Api.Minting;

/// <summary>The other tests prove something only if the fakes turn a wrong request away.</summary>
public sealed class FakeStrictnessTests
{
    [Theory]
    [InlineData("/api/v1/keys", """{"name":"a","expires_at":"2027-05-01T00:00:00+02:00"}""")]
    [InlineData("/api/v1/keys", """{"name":"a","guardrail_ids":["x"]}""")]
    [InlineData("/api/v1/keys", """{"name":"a","limit_reset":"8h"}""")]
    [InlineData("/api/v1/guardrails", """{"name":"a","allowed_models":[]}""")]
    [InlineData("/api/v1/guardrails", """{"name":"a","limit_usd":5}""")]
    public Task OpenRouter_rejects(string path, string body) =>
        RejectsAsync(new FakeOpenRouter(new TestClock()), path, body, 400);

    [Theory]
    [InlineData("""{"apiKeyType":"INFERENCE","description":"a","consumptionLimits":{"usd":1}}""")]
    [InlineData("""{"apiKeyType":"INFERENCE","description":"a","expiresAt":null}""")]
    [InlineData("""{"apiKeyType":"INFERENCE","description":"a","expiresAt":"2027-05-01T00:00:00.0000000Z"}""")]
    [InlineData("""{"description":"a"}""")]
    public Task Venice_rejects(string body) =>
        RejectsAsync(new FakeVenice(new TestClock()), "/api/v1/api_keys", body, 400);

    [Theory]
    [InlineData("""{"description":"a","credit_refresh_cycle":"never"}""")]
    [InlineData("""{"description":"a","credit_limit":-1}""")]
    public Task IoNet_rejects(string body) =>
        RejectsAsync(new FakeIoNet(new TestClock()), "/v1/api-keys/sub-keys", body, 422);

    [Theory]
    [InlineData("""{"name":"a","spend_limit_period":"day"}""")]
    [InlineData("""{"name":"a","spend_limit":1,"spend_limit_period":"daily"}""")]
    [InlineData("""{"name":"a","expires_at":"2020-01-01T00:00:00Z"}""")]
    public Task ImageRouter_rejects(string body) =>
        RejectsAsync(new FakeImageRouter(new TestClock()), "/v1/api-keys", body, 400);

    /// <summary>With OpenRouter's own document where the tests have it, and otherwise with a stand-in that has the same rule.</summary>
    [Fact]
    public async Task OpenRouter_rejects_what_only_its_document_forbids()
    {
        const string StandIn = """
            {
              "components": {"schemas": {}},
              "paths": {"/keys": {"post": {"requestBody": {"content": {"application/json": {"schema": {
                "properties": {"name": {"type": "string"}, "workspace_id": {"type": "string", "format": "uuid"}}
              }}}}}}}
            }
            """;
        var fake = TestEnvironment.Shared is null
            ? new FakeOpenRouter(new TestClock()) { Contract = new(JsonNode.Parse(StandIn)!) }
            : new FakeOpenRouter(new TestClock());

        await RejectsAsync(fake, "/api/v1/keys", """{"name":"a","workspace_id":"no uuid"}""", 400);

        Assert.Matches("breaks its schema: .*/workspace_id", Assert.Single(fake.Violations));
    }

    private static async Task RejectsAsync(FakeMintProvider fake, string path, string body, int status)
    {
        await fake.StartAsync();
        await using (fake)
        {
            using var client = Http.Client(fake.BaseUrl, FakeMintProvider.ManagementKey);
            client.DefaultRequestHeaders.Add("x-api-key", FakeMintProvider.ManagementKey);
            Assert.Equal(
                (status, 1, 0),
                ((int)(await client.PostJsonAsync(path, body)).StatusCode, fake.Violations.Count, fake.Keys.Count)
            );
        }
    }
}
