using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Api;

/// <summary>
/// Finds the workshops and keys that an admin key may see. To a key that is tied to one workshop, the others' keys do
/// not exist.
/// </summary>
internal sealed class AdminView(WorkshopCatalog catalog, KeyBook keys)
{
    /// <summary>The one that a <c>workshop</c> field names, or without one all that the caller sees.</summary>
    public IReadOnlyList<Workshop> Workshops(AdminCaller caller, string? slug = null) =>
        slug is null
            ?
            [
                .. catalog
                    .All.Where(workshop => caller.Sees(workshop.Slug))
                    .OrderBy(workshop => workshop.Slug, StringComparer.Ordinal),
            ]
            :
            [
                Find(caller, slug)
                    ?? throw Refused.Invalid("workshop", $"{Quote.Of(slug)} is not served here. {Choices(caller)}"),
            ];

    /// <summary>The field may be left out where there is only one to choose.</summary>
    public Workshop OneWorkshop(AdminCaller caller, string? slug) =>
        Workshops(caller, slug) is [var only]
            ? only
            : throw Refused.Invalid("workshop", $"is missing. {Choices(caller)}");

    public Workshop WorkshopInPath(HttpContext http)
    {
        var slug = (string)http.Request.RouteValues["slug"]!;
        return Find(http.Caller(), slug)
            ?? throw Refused.NotFound(
                RefusalCodes.WorkshopNotFound,
                $"There is no workshop {Quote.Of(slug)}. {Choices(http.Caller())}"
            );
    }

    public Task<(Workshop Workshop, KeyRow Key)> KeyInPathAsync(HttpContext http) =>
        KeyAsync(http.Caller(), (string)http.Request.RouteValues["id"]!);

    public async Task<(Workshop Workshop, KeyRow Key)> KeyAsync(AdminCaller caller, string id)
    {
        var key =
            await keys.FindAsync(id) is { } found && caller.Sees(found.Workshop) ? found : throw Refused.NoSuchKey(id);
        return (
            catalog.Find(key.Workshop)
                ?? throw Refused.NotFound(
                    RefusalCodes.WorkshopNotFound,
                    $"{id} belongs to {key.Workshop}, whose file is no longer served."
                ),
            key
        );
    }

    private Workshop? Find(AdminCaller caller, string slug) =>
        caller.Sees(slug)
            ? catalog.Find(slug)
            : throw Refused.Forbidden($"This admin key is tied to {caller.Workshop}.");

    private string Choices(AdminCaller caller) =>
        Workshops(caller) is { Count: > 0 } seen
            ? $"Choose from {string.Join(", ", seen.Select(workshop => workshop.Slug))}."
            : "No workshop file is being served.";
}
