using Minter.Ledger.People;
using Minter.Ledger.Rosters;

namespace Minter.ClaimPortal.Operations.People;

public enum RosterChangeKind
{
    Added,
    Changed,
    Removed,
}

/// <summary>
/// What a roster means for one person. A key follows only what the roster has changed since it last followed, so what the organizer
/// has set by hand lasts until then.
/// </summary>
/// <param name="Before">How they stand now. Null for someone new.</param>
/// <param name="After">How they would stand once their key has followed. Null for someone who is removed.</param>
/// <param name="TouchesKey">Whether applying it changes a key that is out.</param>
public sealed record RosterChange(RosterChangeKind Kind, string Email, Terms? Before, Terms? After, bool TouchesKey)
{
    /// <summary>Whether their key was disabled when they were removed, and applying this enables it.</summary>
    public bool Enables { get; private init; }

    /// <summary>Null where nothing changes for them.</summary>
    /// <param name="row">Their row of the new roster, if they have one.</param>
    /// <param name="edit">For a change of one person, whose key takes just that.</param>
    internal static RosterChange? Of(Member? member, RosterRow? row, Workshop workshop, TermsEdit? edit = null)
    {
        var before = member?.TermsIn(workshop);
        if (row is null)
        {
            var disables = WouldDisable(member!, workshop);
            return member!.Row is not null || disables
                ? new(RosterChangeKind.Removed, member.Email, before, null, disables)
                : null;
        }

        var after = member?.LiveKey is null ? Terms.Of(row) : Following(member.Holder!, before!, row, workshop, edit);
        var isBack = member is { Holder.IsOffRoster: true, LiveKey.Disabled: true };
        var touchesKey = member?.LiveKey is not null && (isBack || !after.IsSameAs(before!));
        return member?.Row is null || isBack
                ? new(RosterChangeKind.Added, row.Email!, before, after, touchesKey) { Enables = isBack }
            : touchesKey || !after.IsSameAs(before!)
                ? new(RosterChangeKind.Changed, row.Email!, before, after, touchesKey)
            : null;
    }

    /// <summary>Has a live key follow its holder's row, or disables it where they have none.</summary>
    internal static async Task ApplyAsync(KeyTransaction keys, Member member, RosterRow? row, TermsEdit? edit = null)
    {
        if (member is not { Holder: { } holder, LiveKey: { } key })
        {
            return;
        }

        if (row is null)
        {
            var disables = WouldDisable(member, keys.Workshop);
            key.Disabled |= disables;
            holder.IsOffRoster |= disables;
            return;
        }

        key.Disabled &= !holder.IsOffRoster;
        holder.IsOffRoster = false;
        await FollowAsync(keys, holder, key, row, edit);
    }

    /// <summary>Gives a live key the name, the group and the budget that its holder's row has changed.</summary>
    internal static async Task FollowAsync(
        KeyTransaction keys,
        Attendee holder,
        KeyRow key,
        RosterRow row,
        TermsEdit? edit = null
    )
    {
        var before = new Member(row, holder, key).TermsIn(keys.Workshop);
        var after = Following(holder, before, row, keys.Workshop, edit);
        if (after.Name != before.Name)
        {
            key.Name = after.Name!;
        }

        if (!Terms.IsSameGroup(after.Group, before.Group))
        {
            await keys.JoinAsync(key, after.Group);
        }

        if (after.BudgetNanos != before.BudgetNanos)
        {
            key.SetBudget(after.BudgetNanos);
        }

        holder.Describe(holder.Email!, (edit is null ? row.Name : edit.Name?.Value) ?? holder.Name);
        var listed = edit?.Over(new(null, holder.ListedGroup, holder.ListedBudgetNanos)) ?? Terms.Of(row);
        holder.ListedGroup = listed.Group;
        holder.ListedBudgetNanos = listed.BudgetNanos;
    }

    /// <summary>A key that the organizer has enabled again since its holder was removed stays so.</summary>
    private static bool WouldDisable(Member member, Workshop workshop) =>
        workshop.Can.Disable && member is { LiveKey.Disabled: false, Holder.IsOffRoster: false };

    private static Terms Following(Attendee holder, Terms present, RosterRow row, Workshop workshop, TermsEdit? edit)
    {
        if (edit is not null)
        {
            return edit.Over(present) with { Name = edit.Name?.Value ?? present.Name };
        }

        // A provider's key has the workshop's budget as a limit of its own.
        var keepsBudget =
            row.BudgetNanos == holder.ListedBudgetNanos
            || (!workshop.Can.FollowFile && (row.BudgetNanos ?? workshop.BudgetNanos) == present.BudgetNanos);
        return new(
            row.Name is null || row.Name == holder.Name ? present.Name : row.Name,
            Terms.IsSameGroup(row.GroupName, holder.ListedGroup) ? present.Group : row.GroupName,
            keepsBudget ? present.BudgetNanos : row.BudgetNanos
        );
    }
}
