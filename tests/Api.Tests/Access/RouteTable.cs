using Microsoft.AspNetCore.Routing;

namespace Minter.Tests.Api.Access;

internal enum Audience
{
    Anyone,

    /// <summary>It is served to nobody, and says so.</summary>
    Nobody,

    /// <summary>A key that calls models.</summary>
    Holder,

    /// <summary>The browser that claimed a key.</summary>
    Attendee,

    /// <summary>A browser that is signed in to the dashboard.</summary>
    Organizer,
    Read,

    /// <summary>The scope read, on a key that is not tied to one workshop.</summary>
    ReadAll,
    Mint,
    Manage,
    Root,
}

/// <summary>Who may use each route. A new route fails the tests until it is listed here.</summary>
internal static class RouteTable
{
    private static readonly Dictionary<Audience, string> Routes = new()
    {
        // The forms of the key page act on the browser's own key, and for anyone else do nothing.
        [Audience.Anyone] = """
            GET /healthz, HEAD /healthz, GET /readyz, HEAD /readyz, GET /api/v1/openapi.json, GET /assets/{name},
            GET /, GET /w/{slug}, POST /w/{slug}, GET /w/{slug}/signed-in, GET /link, POST /link,
            POST /w/{slug}/key/replace, POST /w/{slug}/key/consent, POST /w/{slug}/key/forget, POST /w/{slug}/key/link,
            POST /w/{slug}/key/ask, POST /w/{slug}/key/email, POST /, GET /w/{slug}/logo, GET /w/{slug}/brand.css,
            POST /api/v1/workshops/{slug}/claims, POST /v1/probe, GET /w/{slug}/email, POST /w/{slug}/email,
            GET /admin/sign-in, POST /admin/sign-in, GET /admin/sign-in/finish, GET /admin/sign-in/once
            """,
        [Audience.Nobody] = """
            ANY /v1/{**rest}, ANY /api/{**rest}
            """,
        [Audience.Holder] = """
            POST /v1/chat/completions, POST /v1/completions, POST /v1/responses, POST /v1/messages, POST /v1/messages/count_tokens, POST /v1/embeddings, POST /v1/images/generations,
            POST /v1/audio/transcriptions, POST /v1/audio/speech,
            GET /v1/models, GET /v1/models/{**id}, GET /v1/key, GET /v1/key/usage, GET /v1/key/requests, GET /v1/key/refusals
            """,
        [Audience.Attendee] = "GET /w/{slug}/key, GET /w/{slug}/key/live, GET /w/{slug}/key/link",
        [Audience.Organizer] = """
            GET /admin, POST /admin/sign-out, GET /admin/audit, GET /admin/admin-keys, POST /admin/admin-keys, POST /admin/admin-keys/{id}/revoke,
            GET /admin/w/{slug}, GET /admin/w/{slug}/projector, GET /admin/w/{slug}/controls, GET /admin/w/{slug}/audit, GET /admin/w/{slug}/usage,
            GET /admin/w/{slug}/attendees.csv, GET /admin/w/{slug}/usage.csv, POST /admin/w/{slug}/top-up, POST /admin/w/{slug}/pause, POST /admin/w/{slug}/room-code,
            POST /admin/w/{slug}/adjust, POST /admin/w/{slug}/top-up/preview, POST /admin/w/{slug}/top-ups/{id}/undo,
            POST /admin/w/{slug}/test-alert, GET /admin/opted-in.csv, GET /admin/address, POST /admin/address,
            GET /admin/w/{slug}/roster, GET /admin/w/{slug}/roster.csv, POST /admin/w/{slug}/roster, POST /admin/w/{slug}/roster/preview,
            POST /admin/w/{slug}/groups, GET /admin/w/{slug}/report, GET /admin/w/{slug}/report.csv,
            POST /admin/w/{slug}/roster/add, POST /admin/w/{slug}/roster/remove, POST /admin/w/{slug}/groups/delete-empty,
            GET /admin/w/{slug}/group, POST /admin/w/{slug}/group/rename, POST /admin/w/{slug}/group/delete,
            POST /admin/w/{slug}/keys/{id}/decline, POST /admin/w/{slug}/keys/{id}/give-back, POST /admin/w/{slug}/keys/{id}/email,
            POST /admin/w/{slug}/keys/{id}/give-back/undo, POST /admin/w/{slug}/estimates/{id}, GET /admin/w/{slug}/keys/lost-node,
            GET /admin/w/{slug}/attendees/{id}, POST /admin/w/{slug}/attendees/{id}/top-up, POST /admin/w/{slug}/attendees/{id}/disable,
            POST /admin/w/{slug}/attendees/{id}/enable, POST /admin/w/{slug}/attendees/{id}/revoke, POST /admin/w/{slug}/attendees/{id}/erase,
            GET /admin/w/{slug}/attendees/{id}/recovery,
            POST /admin/w/{slug}/attendees/{id}/recovery, POST /admin/w/{slug}/attendees/{id}, POST /admin/w/{slug}/attendees/{id}/rotate,
            POST /admin/w/{slug}/keys/{id}/top-up, POST /admin/w/{slug}/keys/{id}/disable, POST /admin/w/{slug}/keys/{id}/enable,
            POST /admin/w/{slug}/keys/{id}/erase, POST /admin/w/{slug}/keys/{id}/recovery, GET /admin/w/{slug}/keys/{id}/recovery,
            GET /admin/w/{slug}/keys/new, POST /admin/w/{slug}/keys/new, GET /admin/w/{slug}/keys/{id}, POST /admin/w/{slug}/keys/{id},
            POST /admin/w/{slug}/keys/{id}/rotate, POST /admin/w/{slug}/keys/{id}/revoke,
            GET /admin/w/{slug}/minting, POST /admin/w/{slug}/minting/sync, POST /admin/w/{slug}/minting/retry, POST /admin/w/{slug}/minting/dismiss
            """,
        [Audience.Read] = """
            GET /api/v1/keys, GET /api/v1/keys/{id}, GET /api/v1/keys/{id}/refusals, GET /api/v1/workshops, GET /api/v1/workshops/{slug},
            GET /api/v1/workshops/{slug}/roster, GET /api/v1/workshops/{slug}/groups, GET /api/v1/workshops/{slug}/groups/{name},
            GET /api/v1/usage, GET /api/v1/requests, GET /api/v1/requests/{id}
            """,
        [Audience.ReadAll] = "GET /metrics",
        [Audience.Mint] = "POST /api/v1/keys",
        [Audience.Manage] = """
            PATCH /api/v1/keys/{id}, DELETE /api/v1/keys/{id}, POST /api/v1/keys/{id}/rotate,
            PATCH /api/v1/workshops/{slug}, POST /api/v1/keys/{id}/top-ups,
            PUT /api/v1/workshops/{slug}/roster/{email}, DELETE /api/v1/workshops/{slug}/roster/{email},
            PATCH /api/v1/workshops/{slug}/groups/{name}, DELETE /api/v1/workshops/{slug}/groups/{name},
            PUT /api/v1/workshops/{slug}/roster, PUT /api/v1/workshops/{slug}/groups/{name},
            POST /api/v1/workshops/{slug}/pause, POST /api/v1/workshops/{slug}/resume, POST /api/v1/workshops/{slug}/sync, POST /api/v1/workshops/{slug}/retry
            """,
        [Audience.Root] = "GET /api/v1/admin-keys, DELETE /api/v1/admin-keys/{id}",
    };

    public static Dictionary<string, Audience> Audiences { get; } =
        Routes
            .SelectMany(group =>
                group.Value.Split(',', StringSplitOptions.TrimEntries).Select(route => (route, group.Key))
            )
            .ToDictionary();

    /// <summary>Every route that is registered, as in <c>GET /v1/key</c>.</summary>
    public static List<string> Of(TestMinter minter) =>
        [
            .. minter
                .Get<EndpointDataSource>()
                .Endpoints.Cast<RouteEndpoint>()
                .SelectMany(endpoint =>
                    (endpoint.Metadata.GetMetadata<IHttpMethodMetadata>()?.HttpMethods ?? ["ANY"]).Select(method =>
                        $"{method} /{endpoint.RoutePattern.RawText!.Trim('/')}"
                    )
                ),
        ];
}
