using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Minter.Ledger.Sql.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class Initial : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.CreateTable(
                name: "admin_keys",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    name = table.Column<string>(type: "TEXT", nullable: false),
                    secret_hash = table.Column<string>(type: "TEXT", nullable: false),
                    display = table.Column<string>(type: "TEXT", nullable: false),
                    scopes = table.Column<int>(type: "INTEGER", nullable: false),
                    workshop = table.Column<string>(type: "TEXT", nullable: true),
                    expires_at = table.Column<long>(type: "INTEGER", nullable: true),
                    created_at = table.Column<long>(type: "INTEGER", nullable: false),
                    last_used_at = table.Column<long>(type: "INTEGER", nullable: true),
                    revoked_at = table.Column<long>(type: "INTEGER", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_admin_keys", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "attendee_browsers",
                columns: table => new
                {
                    browser_hash = table.Column<string>(type: "TEXT", nullable: false),
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    key_id = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_attendee_browsers", x => new { x.browser_hash, x.workshop });
                });

            migrationBuilder.CreateTable(
                name: "attendees",
                columns: table => new
                {
                    key_id = table.Column<string>(type: "TEXT", nullable: false),
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    identity = table.Column<string>(type: "TEXT", nullable: false),
                    provider = table.Column<string>(type: "TEXT", nullable: false),
                    subject = table.Column<string>(type: "TEXT", nullable: true),
                    email = table.Column<string>(type: "TEXT", nullable: true),
                    name = table.Column<string>(type: "TEXT", nullable: true),
                    search_text = table.Column<string>(type: "TEXT", nullable: true),
                    first_seen_at = table.Column<long>(type: "INTEGER", nullable: false),
                    last_seen_at = table.Column<long>(type: "INTEGER", nullable: false),
                    opted_in_at = table.Column<long>(type: "INTEGER", nullable: true),
                    sealed_secret = table.Column<string>(type: "TEXT", nullable: true),
                    key_ring_id = table.Column<string>(type: "TEXT", nullable: true),
                    link_hash = table.Column<string>(type: "TEXT", nullable: true),
                    link_expires_at = table.Column<long>(type: "INTEGER", nullable: true),
                    link_is_recovery = table.Column<bool>(type: "INTEGER", nullable: false),
                    erased_at = table.Column<long>(type: "INTEGER", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_attendees", x => x.key_id);
                });

            migrationBuilder.CreateTable(
                name: "audit_log",
                columns: table => new
                {
                    id = table.Column<long>(type: "INTEGER", nullable: false)
                        .Annotation("Sqlite:Autoincrement", true),
                    at = table.Column<long>(type: "INTEGER", nullable: false),
                    workshop = table.Column<string>(type: "TEXT", nullable: true),
                    actor = table.Column<string>(type: "TEXT", nullable: false),
                    action = table.Column<string>(type: "TEXT", nullable: false),
                    key_id = table.Column<string>(type: "TEXT", nullable: true),
                    detail = table.Column<string>(type: "TEXT", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_audit_log", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "balances",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    key_id = table.Column<string>(type: "TEXT", nullable: false),
                    window_id = table.Column<long>(type: "INTEGER", nullable: false),
                    window_spent_nanos = table.Column<long>(type: "INTEGER", nullable: false),
                    last_held_at = table.Column<long>(type: "INTEGER", nullable: false),
                    requests = table.Column<long>(type: "INTEGER", nullable: false),
                    input_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    cache_read_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    cache_write_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    output_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    cost_nanos = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_balances", x => new { x.workshop, x.key_id });
                });

            migrationBuilder.CreateTable(
                name: "creation_receipts",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    request_hash = table.Column<string>(type: "TEXT", nullable: false),
                    key_id = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_creation_receipts", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "installation",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_installation", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "key_rings",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    @sealed = table.Column<byte[]>(name: "sealed", type: "BLOB", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_key_rings", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "keys",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    name = table.Column<string>(type: "TEXT", nullable: false),
                    prefix = table.Column<string>(type: "TEXT", nullable: false),
                    secret_hash = table.Column<string>(type: "TEXT", nullable: false),
                    previous_secret_hash = table.Column<string>(type: "TEXT", nullable: true),
                    display = table.Column<string>(type: "TEXT", nullable: false),
                    follows_budget = table.Column<bool>(type: "INTEGER", nullable: false),
                    limit_nanos = table.Column<long>(type: "INTEGER", nullable: true),
                    reset = table.Column<int>(type: "INTEGER", nullable: true),
                    window_floor = table.Column<long>(type: "INTEGER", nullable: false),
                    expires_at = table.Column<long>(type: "INTEGER", nullable: true),
                    allowed_models = table.Column<string>(type: "TEXT", nullable: true),
                    rpm = table.Column<long>(type: "INTEGER", nullable: true),
                    tpm = table.Column<long>(type: "INTEGER", nullable: true),
                    rpd = table.Column<long>(type: "INTEGER", nullable: true),
                    concurrent = table.Column<long>(type: "INTEGER", nullable: true),
                    disabled = table.Column<bool>(type: "INTEGER", nullable: false),
                    revoked_at = table.Column<long>(type: "INTEGER", nullable: true),
                    created_at = table.Column<long>(type: "INTEGER", nullable: false),
                    version = table.Column<long>(type: "INTEGER", nullable: false),
                    unpublished = table.Column<bool>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_keys", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "mint_intents",
                columns: table => new
                {
                    label = table.Column<string>(type: "TEXT", nullable: false),
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    key_id = table.Column<string>(type: "TEXT", nullable: false),
                    started_at = table.Column<long>(type: "INTEGER", nullable: false),
                    stage = table.Column<int>(type: "INTEGER", nullable: false),
                    checked_at = table.Column<long>(type: "INTEGER", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_mint_intents", x => x.label);
                });

            migrationBuilder.CreateTable(
                name: "mint_states",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    lease_holder = table.Column<string>(type: "TEXT", nullable: true),
                    lease_ends_at = table.Column<long>(type: "INTEGER", nullable: false),
                    guardrail_id = table.Column<string>(type: "TEXT", nullable: true),
                    guardrail_models = table.Column<string>(type: "TEXT", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_mint_states", x => x.workshop);
                });

            migrationBuilder.CreateTable(
                name: "mint_steps",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    step = table.Column<int>(type: "INTEGER", nullable: false),
                    done_at = table.Column<long>(type: "INTEGER", nullable: true),
                    asked = table.Column<long>(type: "INTEGER", nullable: false),
                    answered = table.Column<long>(type: "INTEGER", nullable: false),
                    failures = table.Column<int>(type: "INTEGER", nullable: false),
                    retry_at = table.Column<long>(type: "INTEGER", nullable: true),
                    is_rate_limited = table.Column<bool>(type: "INTEGER", nullable: false),
                    problem = table.Column<string>(type: "TEXT", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_mint_steps", x => new { x.workshop, x.step });
                });

            migrationBuilder.CreateTable(
                name: "minted_keys",
                columns: table => new
                {
                    key_id = table.Column<string>(type: "TEXT", nullable: false),
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    provider = table.Column<string>(type: "TEXT", nullable: false),
                    stage = table.Column<int>(type: "INTEGER", nullable: false),
                    binding = table.Column<int>(type: "INTEGER", nullable: false),
                    approved_nanos = table.Column<long>(type: "INTEGER", nullable: false),
                    committed_nanos = table.Column<long>(type: "INTEGER", nullable: false),
                    ends_at = table.Column<long>(type: "INTEGER", nullable: true),
                    provider_id = table.Column<string>(type: "TEXT", nullable: true),
                    label = table.Column<string>(type: "TEXT", nullable: true),
                    minted_at = table.Column<long>(type: "INTEGER", nullable: true),
                    sealed_secret = table.Column<string>(type: "TEXT", nullable: true),
                    forget_secret_at = table.Column<long>(type: "INTEGER", nullable: true),
                    sent_version = table.Column<long>(type: "INTEGER", nullable: false),
                    sent_context = table.Column<string>(type: "TEXT", nullable: true),
                    sent_terms = table.Column<string>(type: "TEXT", nullable: true),
                    rejections = table.Column<int>(type: "INTEGER", nullable: false),
                    retry_at = table.Column<long>(type: "INTEGER", nullable: true),
                    problem = table.Column<string>(type: "TEXT", nullable: true),
                    spent_nanos = table.Column<long>(type: "INTEGER", nullable: false),
                    total_nanos = table.Column<long>(type: "INTEGER", nullable: false),
                    earlier_nanos = table.Column<long>(type: "INTEGER", nullable: false),
                    synced_at = table.Column<long>(type: "INTEGER", nullable: true),
                    is_missing = table.Column<bool>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_minted_keys", x => x.key_id);
                });

            migrationBuilder.CreateTable(
                name: "refusal_counts",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    code = table.Column<string>(type: "TEXT", nullable: false),
                    count = table.Column<long>(type: "INTEGER", nullable: false),
                    last_at = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_refusal_counts", x => new { x.workshop, x.code });
                });

            migrationBuilder.CreateTable(
                name: "refusals",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    key_id = table.Column<string>(type: "TEXT", nullable: false),
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    at = table.Column<long>(type: "INTEGER", nullable: false),
                    code = table.Column<string>(type: "TEXT", nullable: false),
                    message = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_refusals", x => new { x.key_id, x.id });
                });

            migrationBuilder.CreateTable(
                name: "room_codes",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    code = table.Column<string>(type: "TEXT", nullable: false),
                    pass = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_room_codes", x => x.workshop);
                });

            migrationBuilder.CreateTable(
                name: "stored_items",
                columns: table => new
                {
                    key_id = table.Column<string>(type: "TEXT", nullable: false),
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    stored_at = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_stored_items", x => new { x.id, x.key_id });
                });

            migrationBuilder.CreateTable(
                name: "usage",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    key_id = table.Column<string>(type: "TEXT", nullable: false),
                    model = table.Column<string>(type: "TEXT", nullable: false),
                    endpoint = table.Column<string>(type: "TEXT", nullable: false),
                    held_at = table.Column<long>(type: "INTEGER", nullable: false),
                    settled_at = table.Column<long>(type: "INTEGER", nullable: false),
                    key_window = table.Column<long>(type: "INTEGER", nullable: false),
                    workshop_window = table.Column<long>(type: "INTEGER", nullable: false),
                    held_nanos = table.Column<long>(type: "INTEGER", nullable: false),
                    cost_nanos = table.Column<long>(type: "INTEGER", nullable: false),
                    provider_cost_nanos = table.Column<long>(type: "INTEGER", nullable: true),
                    input_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    cache_read_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    cache_write_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    output_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    outcome = table.Column<int>(type: "INTEGER", nullable: false),
                    upstream_status = table.Column<int>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_usage", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "usage_days",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    key_id = table.Column<string>(type: "TEXT", nullable: false),
                    day = table.Column<long>(type: "INTEGER", nullable: false),
                    window_id = table.Column<long>(type: "INTEGER", nullable: false),
                    model = table.Column<string>(type: "TEXT", nullable: false),
                    failed_requests = table.Column<long>(type: "INTEGER", nullable: false),
                    estimated_requests = table.Column<long>(type: "INTEGER", nullable: false),
                    estimated_nanos = table.Column<long>(type: "INTEGER", nullable: false),
                    overrun_requests = table.Column<long>(type: "INTEGER", nullable: false),
                    overrun_nanos = table.Column<long>(type: "INTEGER", nullable: false),
                    provider_cost_nanos = table.Column<long>(type: "INTEGER", nullable: false),
                    compared_cost_nanos = table.Column<long>(type: "INTEGER", nullable: false),
                    requests = table.Column<long>(type: "INTEGER", nullable: false),
                    input_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    cache_read_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    cache_write_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    output_tokens = table.Column<long>(type: "INTEGER", nullable: false),
                    cost_nanos = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_usage_days", x => new { x.workshop, x.key_id, x.day, x.window_id, x.model });
                });

            migrationBuilder.CreateTable(
                name: "usage_minutes",
                columns: table => new
                {
                    workshop = table.Column<string>(type: "TEXT", nullable: false),
                    minute = table.Column<long>(type: "INTEGER", nullable: false),
                    requests = table.Column<long>(type: "INTEGER", nullable: false),
                    cost_nanos = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_usage_minutes", x => new { x.workshop, x.minute });
                });

            migrationBuilder.CreateTable(
                name: "workshop_states",
                columns: table => new
                {
                    slug = table.Column<string>(type: "TEXT", nullable: false),
                    paused = table.Column<bool>(type: "INTEGER", nullable: false),
                    version = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_workshop_states", x => x.slug);
                });

            migrationBuilder.CreateIndex(
                name: "ix_admin_keys_secret_hash",
                table: "admin_keys",
                column: "secret_hash",
                unique: true);

            migrationBuilder.CreateIndex(
                name: "ix_attendee_browsers_key_id",
                table: "attendee_browsers",
                column: "key_id");

            migrationBuilder.CreateIndex(
                name: "ix_attendees_link_hash",
                table: "attendees",
                column: "link_hash");

            migrationBuilder.CreateIndex(
                name: "ix_attendees_workshop_identity",
                table: "attendees",
                columns: new[] { "workshop", "identity" },
                unique: true);

            migrationBuilder.CreateIndex(
                name: "ix_attendees_workshop_subject",
                table: "attendees",
                columns: new[] { "workshop", "subject" });

            migrationBuilder.CreateIndex(
                name: "ix_audit_log_workshop_id",
                table: "audit_log",
                columns: new[] { "workshop", "id" });

            migrationBuilder.CreateIndex(
                name: "ix_keys_previous_secret_hash",
                table: "keys",
                column: "previous_secret_hash");

            migrationBuilder.CreateIndex(
                name: "ix_keys_secret_hash",
                table: "keys",
                column: "secret_hash",
                unique: true);

            migrationBuilder.CreateIndex(
                name: "ix_keys_unpublished",
                table: "keys",
                column: "unpublished",
                filter: "unpublished");

            migrationBuilder.CreateIndex(
                name: "ix_keys_workshop_id",
                table: "keys",
                columns: new[] { "workshop", "id" });

            migrationBuilder.CreateIndex(
                name: "ix_keys_workshop_revoked_at",
                table: "keys",
                columns: new[] { "workshop", "revoked_at" });

            migrationBuilder.CreateIndex(
                name: "ix_mint_intents_workshop_stage",
                table: "mint_intents",
                columns: new[] { "workshop", "stage" });

            migrationBuilder.CreateIndex(
                name: "ix_minted_keys_workshop_stage_key_id",
                table: "minted_keys",
                columns: new[] { "workshop", "stage", "key_id" });

            migrationBuilder.CreateIndex(
                name: "ix_stored_items_stored_at",
                table: "stored_items",
                column: "stored_at");

            migrationBuilder.CreateIndex(
                name: "ix_usage_key_id_id",
                table: "usage",
                columns: new[] { "key_id", "id" });

            migrationBuilder.CreateIndex(
                name: "ix_usage_workshop_id",
                table: "usage",
                columns: new[] { "workshop", "id" });

            migrationBuilder.CreateIndex(
                name: "ix_usage_workshop_outcome_id",
                table: "usage",
                columns: new[] { "workshop", "outcome", "id" },
                filter: "outcome > 0");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "admin_keys");

            migrationBuilder.DropTable(
                name: "attendee_browsers");

            migrationBuilder.DropTable(
                name: "attendees");

            migrationBuilder.DropTable(
                name: "audit_log");

            migrationBuilder.DropTable(
                name: "balances");

            migrationBuilder.DropTable(
                name: "creation_receipts");

            migrationBuilder.DropTable(
                name: "installation");

            migrationBuilder.DropTable(
                name: "key_rings");

            migrationBuilder.DropTable(
                name: "keys");

            migrationBuilder.DropTable(
                name: "mint_intents");

            migrationBuilder.DropTable(
                name: "mint_states");

            migrationBuilder.DropTable(
                name: "mint_steps");

            migrationBuilder.DropTable(
                name: "minted_keys");

            migrationBuilder.DropTable(
                name: "refusal_counts");

            migrationBuilder.DropTable(
                name: "refusals");

            migrationBuilder.DropTable(
                name: "room_codes");

            migrationBuilder.DropTable(
                name: "stored_items");

            migrationBuilder.DropTable(
                name: "usage");

            migrationBuilder.DropTable(
                name: "usage_days");

            migrationBuilder.DropTable(
                name: "usage_minutes");

            migrationBuilder.DropTable(
                name: "workshop_states");
        }
    }
}
