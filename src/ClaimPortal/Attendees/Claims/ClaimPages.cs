using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger.SignIn;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Attendees.Claims;

public sealed record ListedWorkshop(ClaimStanding Standing, bool HoldsKey);

public sealed record HomeView(
    IReadOnlyList<ListedWorkshop> Workshops,
    bool OffersRoomCode,
    string Code,
    Refusal? Problem
);

/// <summary>What a person has typed, so that a mistake loses none of it.</summary>
/// <param name="Pass">From the QR link, in place of the code.</param>
public sealed record ClaimForm(
    string Email = "",
    string Name = "",
    string Code = "",
    string Pass = "",
    bool OptsIn = false
)
{
    internal static ClaimForm Of(MailedCode request) =>
        new(request.TypedEmail ?? "", request.Name ?? "", OptsIn: request.OptsIn);
}

public sealed record WorkshopView(
    ClaimStanding Standing,
    IReadOnlyList<SignInProvider> Providers,
    bool OffersRoomCode,
    bool OffersEmail,
    ClaimForm Form,
    Refusal? Problem
)
{
    /// <summary>Whether the reader already has the form, and may have typed in it.</summary>
    public bool KeepsForm { get; init; }

    /// <summary>Whether this browser has asked for a mailed code, and not used it yet.</summary>
    public bool AwaitsCode { get; init; }

    /// <summary>A form stays through a state that the organizer can end at any moment.</summary>
    public bool ShowsForm =>
        Standing.State == ClaimState.Open
        || (KeepsForm && Standing.State is ClaimState.Full or ClaimState.Paused or ClaimState.BudgetSpent);
}

/// <summary>Reads what the home page and a workshop's page show.</summary>
internal sealed class ClaimPages(
    WorkshopCatalog catalog,
    ClaimStandings claimStandings,
    RoomCodeOperations codes,
    SignInSettings signIn,
    CodeRequests requests,
    Database database,
    TimeProvider time
)
{
    public async Task<IResult> HomeAsync(Browser browser, string code = "", Refusal? problem = null)
    {
        var held = await database.ReadAsync(db => browser.Ties(db).Select(tie => tie.Workshop).ToListAsync());
        var now = time.GetUtcNow();
        List<ListedWorkshop> listed = [];
        foreach (
            var workshop in catalog
                .All.Where(workshop => workshop.IsActive)
                .OrderBy(workshop => workshop.StartsAt ?? DateTimeOffset.MaxValue)
                .ThenBy(workshop => workshop.Slug, StringComparer.Ordinal)
        )
        {
            var holdsKey = held.Contains(workshop.Slug);
            if (!(now >= (holdsKey ? workshop.KeysExpireAt : ClaimStandings.ClosesAt(workshop))))
            {
                listed.Add(new(await claimStandings.ReadAsync(workshop), holdsKey));
            }
        }

        return Page.Show<HomePage, HomeView>(new(listed, signIn.OffersRoomCode, code, problem), problem?.Status);
    }

    /// <summary>A browser that holds a key goes straight to it. One that awaits a code finds what it had typed.</summary>
    public async Task<IResult> ArriveAsync(Workshop workshop, Browser browser, ClaimForm form, bool keepsForm)
    {
        if (await database.ReadAsync(db => browser.FindAttendeeAsync(db, workshop.Slug)) is not null)
        {
            return Results.Redirect(workshop.KeyUrl());
        }

        var asked = signIn.OffersEmail ? await requests.FindOpenAsync(workshop, browser) : null;
        var filled = asked is null ? form : ClaimForm.Of(asked) with { Code = form.Code, Pass = form.Pass };
        var view = await ReadAsync(workshop, filled, problem: null);
        return Page.Show<WorkshopPage, WorkshopView>(
            view with
            {
                KeepsForm = keepsForm,
                AwaitsCode = asked is not null,
            }
        );
    }

    /// <summary>The answer to a form that was refused.</summary>
    public async Task<IResult> WorkshopAsync(Workshop workshop, ClaimForm form, Refusal problem) =>
        Page.Show<WorkshopPage, WorkshopView>(
            await ReadAsync(workshop, form, problem) with
            {
                KeepsForm = true,
            },
            problem.Status
        );

    private async Task<WorkshopView> ReadAsync(Workshop workshop, ClaimForm form, Refusal? problem)
    {
        var pass =
            form.Pass.Length > 0 && TypedCode.Matches(form.Pass, (await codes.ReadAsync(workshop)).Pass)
                ? form.Pass
                : "";
        return new(
            await claimStandings.ReadAsync(workshop),
            signIn.AttendeeProviders,
            signIn.OffersRoomCode,
            signIn.OffersEmail,
            form with
            {
                Pass = pass,
            },
            problem
        );
    }
}
