using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Minter.Ledger.Sql.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class MailAlertsAndStates : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<long>(
                name: "left_nanos",
                table: "refusals",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "model",
                table: "refusals",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "needed_nanos",
                table: "refusals",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "retry_at",
                table: "refusals",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "asked_at",
                table: "mailed_codes",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "browser_hash",
                table: "mailed_codes",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "failure",
                table: "mailed_codes",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "has_long_code",
                table: "mailed_codes",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<bool>(
                name: "is_discreet",
                table: "mailed_codes",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<bool>(
                name: "is_waiting",
                table: "mailed_codes",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<string>(
                name: "link_start",
                table: "mailed_codes",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "name",
                table: "mailed_codes",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "next_try_at",
                table: "mailed_codes",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "opts_in",
                table: "mailed_codes",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<int>(
                name: "send_tries",
                table: "mailed_codes",
                type: "INTEGER",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.AddColumn<string>(
                name: "shared_mail_id",
                table: "mailed_codes",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "typed_email",
                table: "mailed_codes",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "given_back_nanos",
                table: "key_groups",
                type: "INTEGER",
                nullable: false,
                defaultValue: 0L);

            migrationBuilder.AddColumn<bool>(
                name: "rests_on_file",
                table: "key_groups",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<long>(
                name: "asked_at_spent_nanos",
                table: "attendees",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "asked_for",
                table: "attendees",
                type: "INTEGER",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.AddColumn<string>(
                name: "earlier_mailboxes",
                table: "attendees",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "sealed_link",
                table: "attendees",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "link_hash",
                table: "attendee_browsers",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "is_passed_over",
                table: "alerts",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.CreateTable(
                name: "former_browsers",
                columns: table => new
                {
                    browser_hash = table.Column<string>(type: "TEXT", nullable: false),
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    key_id = table.Column<string>(type: "TEXT", nullable: false),
                    tied_at = table.Column<long>(type: "INTEGER", nullable: false),
                    reason = table.Column<int>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_former_browsers", x => new { x.browser_hash, x.workshop });
                });

            migrationBuilder.CreateIndex(
                name: "ix_mailed_codes_browser_hash",
                table: "mailed_codes",
                column: "browser_hash");

            migrationBuilder.CreateIndex(
                name: "ix_mailed_codes_next_try_at",
                table: "mailed_codes",
                column: "next_try_at");

            migrationBuilder.CreateIndex(
                name: "ix_former_browsers_key_id",
                table: "former_browsers",
                column: "key_id");

            // Earlier erasures left the words of refusals in the rows, and everything in the files.
            const string Erased = "(SELECT key_id FROM attendees WHERE erased_at IS NOT NULL)";
            migrationBuilder.Sql(
                $"UPDATE refusals SET message = 'The words of this refusal are erased.', model = NULL WHERE key_id IN {Erased}");
            migrationBuilder.Sql($"DELETE FROM dropped_fields WHERE key_id IN {Erased}");
            migrationBuilder.Sql($"INSERT INTO server_settings (name, value) SELECT 'scrub_due_database_0', '' WHERE EXISTS {Erased}");
            migrationBuilder.Sql($"INSERT INTO server_settings (name, value) SELECT 'scrub_due_store_0', '' WHERE EXISTS {Erased}");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "former_browsers");

            migrationBuilder.DropIndex(
                name: "ix_mailed_codes_browser_hash",
                table: "mailed_codes");

            migrationBuilder.DropIndex(
                name: "ix_mailed_codes_next_try_at",
                table: "mailed_codes");

            migrationBuilder.DropColumn(
                name: "left_nanos",
                table: "refusals");

            migrationBuilder.DropColumn(
                name: "model",
                table: "refusals");

            migrationBuilder.DropColumn(
                name: "needed_nanos",
                table: "refusals");

            migrationBuilder.DropColumn(
                name: "retry_at",
                table: "refusals");

            migrationBuilder.DropColumn(
                name: "asked_at",
                table: "mailed_codes");

            migrationBuilder.DropColumn(
                name: "browser_hash",
                table: "mailed_codes");

            migrationBuilder.DropColumn(
                name: "failure",
                table: "mailed_codes");

            migrationBuilder.DropColumn(
                name: "has_long_code",
                table: "mailed_codes");

            migrationBuilder.DropColumn(
                name: "is_discreet",
                table: "mailed_codes");

            migrationBuilder.DropColumn(
                name: "is_waiting",
                table: "mailed_codes");

            migrationBuilder.DropColumn(
                name: "link_start",
                table: "mailed_codes");

            migrationBuilder.DropColumn(
                name: "name",
                table: "mailed_codes");

            migrationBuilder.DropColumn(
                name: "next_try_at",
                table: "mailed_codes");

            migrationBuilder.DropColumn(
                name: "opts_in",
                table: "mailed_codes");

            migrationBuilder.DropColumn(
                name: "send_tries",
                table: "mailed_codes");

            migrationBuilder.DropColumn(
                name: "shared_mail_id",
                table: "mailed_codes");

            migrationBuilder.DropColumn(
                name: "typed_email",
                table: "mailed_codes");

            migrationBuilder.DropColumn(
                name: "given_back_nanos",
                table: "key_groups");

            migrationBuilder.DropColumn(
                name: "rests_on_file",
                table: "key_groups");

            migrationBuilder.DropColumn(
                name: "asked_at_spent_nanos",
                table: "attendees");

            migrationBuilder.DropColumn(
                name: "asked_for",
                table: "attendees");

            migrationBuilder.DropColumn(
                name: "earlier_mailboxes",
                table: "attendees");

            migrationBuilder.DropColumn(
                name: "sealed_link",
                table: "attendees");

            migrationBuilder.DropColumn(
                name: "link_hash",
                table: "attendee_browsers");

            migrationBuilder.DropColumn(
                name: "is_passed_over",
                table: "alerts");
        }
    }
}
