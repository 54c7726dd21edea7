using System.Text.Json.Nodes;
using Microsoft.OpenApi;
using Minter.Tests.Api.Access;

namespace Minter.Tests.Api.Description;

public sealed class OpenApiTests
{
    private const string Path = "/api/v1/openapi.json";

    [Fact]
    public async Task The_document_is_valid_and_has_exactly_the_routes_that_are_served_with_their_scopes()
    {
        await using var minter = await TestMinter.StartAsync();
        using var client = minter.Client();
        var (document, findings) = OpenApiDocument.Parse(await client.GetStringAsync(Path), "json");
        Assert.Empty(findings!.Errors.Concat(findings.Warnings));

        var described = document!.Paths.SelectMany(path =>
            path.Value.Operations!.Select(operation => $"{operation.Key} {path.Key} {ScopeOf(operation.Value)}")
        );
        var served = RouteTable
            .Of(minter)
            .Where(route =>
                route.Split(' ')[1] is var path
                && path != Path
                && (
                    path.StartsWith("/api/v1/", StringComparison.Ordinal)
                    || path.StartsWith("/v1/key", StringComparison.Ordinal)
                )
            )
            .Select(route => $"{route} {RouteTable.Audiences[route].ToString().ToLowerInvariant()}");
        Assert.Equal(served.Order(), described.Order());
    }

    private static string ScopeOf(OpenApiOperation operation) =>
        operation.Security is [var needed] ? needed.Single().Value.SingleOrDefault() ?? "holder" : "anyone";

    [Fact]
    public async Task The_check_that_every_test_makes_against_the_document_can_fail()
    {
        await using var minter = await TestMinter.StartAsync();
        var contract = new OpenApiContract((await minter.GetAsync(Path)).Json);
        var key = await minter.CreateAsync();
        key.Json["surprise"] = 1;
        Assert.NotNull(contract.FaultOfAnswer("POST", "/api/v1/keys", 201, key.Json));
        Assert.NotNull(
            contract.FaultOfRequest("POST", "/api/v1/keys", JsonNode.Parse("""{"name":"x","allowed_models":[]}"""))
        );
        Assert.NotNull(contract.FaultOfRequest("GET", "/api/v1/keys?limit=0", null));
    }
}
