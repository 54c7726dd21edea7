using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Minter.Gateway.Receiving;
using Minter.Ledger.Keys;

namespace Minter.Gateway.Routes;

/// <summary>A caller whose key is neither revoked nor expired. It may be empty, disabled or paused.</summary>
internal sealed record KeyHolder(HttpContext Http, Workshop Workshop, KeyStatus Status);

/// <summary>What the holder of a key can read. None of it costs anything.</summary>
internal static class HolderRoutes
{
    private static readonly JsonSerializerOptions SnakeCase = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
    };

    public static void MapHolderRoutes(this IEndpointRouteBuilder routes)
    {
        routes.MapHolderGet("/v1/key", holder => Task.FromResult<object>(KeyObject.Of(holder.Status)));
        routes.MapHolderGet("/v1/models", holder => Task.FromResult<object>(ModelList.Of(holder)));
        routes.MapHolderGet("/v1/models/{**id}", holder =>
            Task.FromResult<object>(
                ModelList.Find(holder, Uri.UnescapeDataString($"{holder.Http.GetRouteValue("id")}"))
            )
        );
    }

    /// <summary>Answers with what <paramref name="read"/> gives, in snake case. It may throw a <see cref="RefusedException"/>.</summary>
    public static IEndpointConventionBuilder MapHolderGet(
        this IEndpointRouteBuilder routes,
        string pattern,
        Func<KeyHolder, Task<object>> read
    )
    {
        var reception = routes.ServiceProvider.GetRequiredService<Reception>();
        return routes.MapGet(pattern, http =>
        {
            var call = reception.Begin(http);
            return reception.AnswerAsync(call, async workshop =>
            {
                await http.Response.WriteAsJsonAsync(
                    await read(new(http, workshop, await reception.LiveKeyAsync(call, workshop))),
                    SnakeCase
                );
                return null;
            });
        });
    }
}
